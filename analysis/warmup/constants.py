"""The numbers that the rule judges by.

Those between the two marks are fitted, and rewritten, by benchmarks/recommend_fit.py. Those
of the calendar, the life table and the grids stand with their code.
Code reads these as `constants.NAME` when it runs, so that the script can vary them.
"""

# fitted: begin
# The prior weights of no transient, of one tied to the noise's memory, of one of any length (for
# each factor e in length), and of a drift: after a common start, and after a random one.
COMMON_NONE = 0.005
COMMON_TIED = 0.12
COMMON_FREE = 0.016
COMMON_DRIFT = 0.008
RANDOM_NONE = 1.7
RANDOM_TIED = 0.0016
RANDOM_FREE = 0.024
RANDOM_DRIFT = 0.056
COMMON_AT_LEVEL = 1.5  # added to the weight of none for a common start at the steady level...
AT_LEVEL = 0.3  # ...give or take this many standard deviations
SWINGS_LAST = 0.55  # of the memory: the least length of a transient whose noise rings
COMMON_BELOW_MEMORY = 0.013  # scales the free weight of a transient shorter than the memory
RANDOM_BELOW_MEMORY = 0.45
LATE_MOVEMENT = 0.0013  # the odds that a mean which seemed to settle moves on
KIND_DECAY = 12.0  # each kind of shape has weight 1, but a tied decay has this...
KIND_FILLING = 100.0  # ...a tied queue that fills or drains has this more, for skewed output...
KIND_DRAINING = 20.0
KIND_OSCILLATION = 4.0  # ...and these two have these, tied or free
KIND_NONPARAMETRIC = 0.1
KIND_TWO_SCALE = 6.0  # after a common start, a free one with a second, slow part has this more
TIE_SPREAD = 0.14  # standard deviation of log(length / memory)
TIE_RATIO = 0.94  # the usual length / memory of symmetric output...
TIE_SKEWNESS = 0.45  # ...whose log grows by this for a fully skewed one...
TIE_TAIL = 0.31  # ...and by this times skewness from quantiles less that from moments
USUAL_SHARE = 0.23  # of the run: people seldom choose a run of which the transient takes more
UNUSUAL = 0.035  # scales the weight of a transient far longer than that
LONG_MEMORY = 0.19  # of the run: with a longer memory, even a flat mean proves no steady state
COMMON_START_ODDS = 0.37  # before looking. Their log grows by...
FILLING_LOG_ODDS = 1.8  # ...this for skewed output that starts on its short side
ONSET_TIED = 1.5  # the odds that rare spells begin only after a time tied to the memory...
ONSET_FREE = 0.6  # ...or after any longer time, for each factor e
ONSET_RATIO = 2.1  # the usual length / memory when tied
ONSET_SPREAD = 0.35
ONSET_DOUBT = 0.75  # a slow onset gets no answer that is less likely than this to be a hit
SETTLED_SHARE = 0.38  # of the run: a longer transient leaves too little to be sure of
LENGTH_BLUR = 0.14  # in log length: the cut allows for shapes that the dictionary lacks
# fitted: end

# What counts as a good answer. These are definitions, and are not for fitting.
HIT_FACTOR = 2.5  # a good cut lies between the transient's length and this multiple of it
HARMLESS_SHARE = 0.05  # of the run: with no transient, a cut this short is still good
NONE_ENOUGH = 0.6  # only with this chance of no transient is nothing deleted
NO_MEMORY = 2  # observations: output that forgets this fast has no transient, however it starts
ROUNDING = 1e-9  # differences below this share of the largest value are rounding error
NEGLIGIBLE = 0.015  # standard deviations: a slow movement of the mean this small does not matter
FEWEST_OBSERVATIONS = 12  # in each replication
FEWEST_VALUES = 50  # in all

# Heights, in standard deviations of one observation.
TYPICAL_HEIGHT = 2.5
LOW_HEIGHT = 2.0  # below about this the prior of a height thins out, and FAINT_HEIGHT takes over
FAINT_HEIGHT = 0.3
FAINT_ODDS = 0.08  # of a faint transient, for each factor e in length
TAIL_ODDS = 0.15  # the same for a faint, slow tail behind a clear transient...
TAIL_SHARE = 0.7  # ...that lasts up to this share of the run...
TAIL_HEIGHT = 0.08  # ...and has at most about this share of its height
SLOW_SHOWS = 0.9  # after a common start, both odds fall by at least this share
LATE_HEIGHTS = (0.5, 1.5, 5, 20)  # of a late movement of the mean
TALL_START = 20  # a start this far out...
BRIEF_SHARE = 1 / 40  # ...and this brief, as a share of the run, may hide a slower transient
CLEAR = 6.0  # a transient is clear if its log-likelihood exceeds that of none by this

# How far the models are trusted.
SHAPE_ERROR = 0.12  # a shape need match only to this share of the bias nearby
ROUGH_ERROR = 0.03  # the part of a mismatch that differs from bin to bin
CYCLE_ERROR = 0.1  # of the cycle's pattern, when it is carried back to the start
ERROR_REACH = 0.5  # in log time: how far a mismatch, or a change in the noise level, persists
MODEL_WORTH = 10  # the noise model counts for this many replications
NOISE_FREEDOM = 60  # degrees of freedom of the noise level
MOST_PER_BAND = 60  # a band of the spectrum counts for at most this many values
TEMPERING = 0.8  # the spectrum's likelihood is raised to this, as noise is seldom Gaussian
NUGGET = 0.02  # smooth noise is fitted as if this share of its variance were added as white noise
SLOW_TERM_GAIN = 5.0  # in log-likelihood: a slow term that gains this much is added to the noise
RANGE_BLUR = 0.24  # in log length: widens range and bias after a common start, unless a plain decay
DRAWN_LENGTH_ERROR = 0.1  # in log length: widens the interval of the bias...
DRAWN_HEIGHT_ERROR = 0.05  # ...as does this share of the height

# Values out of line.
LEADING_JUMP = 3  # a first value is set aside if it jumps this many times as far as later ones
SPIKE_FENCE = 1.5  # a spike lies this many times the usual range beyond that range
SHIFT_SCORE = 8.0  # standard errors: a late change of level that replications share...
LONE_SHIFT_SCORE = 14.0  # ...and one that only a single run shows
SHARED_SCORE = 6.0  # they share it if it is this many standard errors by their own differences
SHIFT_HEIGHT = 0.2  # standard deviations: a smaller change is not called a shift
SHIFT_MISFIT = 0.7  # a shift must leave under this share of what a parabola leaves unexplained
EXCURSION_SKEWNESS = 0.5  # in output this skewed, a lone surge may be a queue's excursion...
FLAT_TOP = 5  # ...unless it is this many times as high as it is rough
SHOULDER = 0.25  # of a spike's height: neighbours this high show that it built up
COARSE_ROUNDING = 1e-6  # that of single precision, or of gaps between large clock readings...
ROUNDING_LEVELS = 8  # ...is told from noise by taking at most this many values

# The start.
QUEUE_SKEWNESS = 1.5  # output this skewed is taken to be fully like a queue's
COMMON_VARIANCES = (0.02, 0.05, 0.12, 0.3)  # one step after a common start, over the steady one
MOST_AGREEMENT = 7.0  # in log odds: the most that first values which agree can tell

# The noise.
RINGING = 3  # radians by which ringing noise turns in one correlation time, at least
SMOOTH = 1  # below this ratio of the variances of second and first differences, noise is smooth
APART = 40  # replications whose levels differ by this variance ratio keep their own levels
SHARED_NOISE = 5  # a mean this much noisier than expected shows that replications share their noise

# Second fits, and checks that need no model.
SURE = 0.01  # a smaller chance rules out no transient in a second fit, or a late onset of spells
CLIMB_PARTS = 10  # a mean keeps climbing if it moves one way between all of this many parts...
CLIMB_SHARE = 0.1  # ...and by this share of its whole range
DISPERSED_PARTS = 30  # starts are dispersed if in one of the first two of this many parts...
DISPERSED_FACTOR = 2  # ...replications are this many times as far out as in any later part

# Rare spells.
RARE = 0.7  # they carry the mean if it lies under this many standard deviations from the floor
SPELL_SHARES = (0.5, 0.2)  # of the excess over the median: what usual and the rarest spells carry
OWN_CAUSE = 2  # the rarest are followed if they last this many times as long
LONE_DURATION = 1.3  # observations: briefer events are unlike congestion...
LONE_EVENTS = 0.25  # ...which scales the odds of a late onset by this
MANY_SPELLS = 40  # in each replication: so many are not rare...
FROM_THE_START = 4.0  # ...unless a late onset gains this in log-likelihood
EARLY_RATE = 0.01  # of the steady rate: a few early spells may have another cause

# Refusals.
ONSET_SHARE = 0.12  # of the run: an onset is slow if it may well last longer...
MAY_WELL = 0.1  # ...that is, with this chance
SETTLES_LATER = 0.22  # with this chance that it settles within...
WITHIN_REACH = 1.5  # ...this many run lengths, an unsettled run is worth lengthening
RUN_PER_TRANSIENT = 10  # the run that is then advised

# A study's outputs.
STAYS_CUT = 1.45  # times the length of the transient that a log's stays imply
NEARLY_FULL = 0.03  # with less missing at the run's middle, long stays get a warm-up, if no pass
WARY_ODDS = 0.07  # withhold "enough", where the standard error is as large as the tolerance...
WARY_REACH = 2  # ...or less of them, up to this many times as large
FEWEST_MEANS = 5  # for that standard error
FLAT_MARGIN = 2  # times the cut after which every single point lies within the tolerance...
COSTLY_SHARE = 0.2  # ...is all that is deleted, where more than this share of the run would go
SHARED_SPREAD = 0.2  # of the log of a faint transient's length, about the one that it borrows
UNSHARED = 0.03  # the odds that rare spells do not wait for the slowest stock
ONSET_TIMED = 0.6  # with no stock recorded, rare spells must be timed with this chance, on average
SHARED_REACH = 1.3  # a faint transient is at most this many times the borrowed or its own median
SHARED_CUT = 1.6  # and is cut at this many times its length
FURTHEST_START = 30  # standard deviations: a start further out lends no longer a time scale
MOST_LENGTHENING = 1.5  # a warm-up grows by at most this factor so as to pass beyond doubt
FAINT_LEFT_OUT = 0.05  # the warm-up need not cover this share of the faint outputs' own cuts
CLEAR_LEFT_OUT = 0.01  # nor this share of the clear ones', so long as it passes the check
FAINT_DOUBT = 10  # a faint output's odds of not settling are divided by this beside a clear one
DOUBTFUL_ODDS = 0.25  # an output with these odds of not settling passes no check
