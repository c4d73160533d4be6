"""What the lessons say, in teaching order. lesson_benches.py has what they show."""

from dataclasses import dataclass

from warmuplab.components.learn import lesson_benches
from warmuplab.components.learn.bench import Bench


@dataclass(frozen=True, kw_only=True)
class Lesson:
    bench: Bench
    title: str
    summary: str
    introduction: str
    steps: tuple[str, ...]
    question: str
    replies: dict[str, str]  # each possible answer to the question, and what it is told
    right: int  # which of them is right, counting from 1


LESSONS: dict[str, Lesson] = {}  # by their names in the address

LESSONS["bias"] = Lesson(
    bench=lesson_benches.bias,
    title="Why the start biases the mean",
    summary="And why more replications then make your confidence interval worse.",
    introduction="A real ward is never empty, but this model starts that way. Its first weeks are "
    "too quiet, and they pull the mean down. That error is the bias. It is the same in every "
    "repeat of the run (replication), so averaging cannot remove it. A 95% confidence interval "
    "should hold the true mean in 95 studies of 100.",
    steps=(
        "Leave the line at 0. With 5 replications, how many of the 40 intervals miss?",
        "Raise the replications to 40. The intervals shrink, but around what?",
        "Drag the orange line to the right, until about 95% of the intervals hold the truth.",
        "Drag on to 180 days. The bias is gone; what has it cost?",
    ),
    question="A study deletes nothing, and goes from 10 replications to 1,000. What happens?",
    replies={
        "The bias averages out.": "Only noise averages out. Every replication starts empty, so all "
        "lean the same way.",
        "The interval becomes narrow, and almost surely wrong.": "The interval shrinks around the "
        "biased mean. The more precise a study, the more a small bias matters.",
        "The interval still holds the truth 95% of the time.": "That promise needs a mean without "
        "bias. Look at the dashed curve.",
    },
    right=2,
)

LESSONS["window"] = Lesson(
    bench=lesson_benches.welch_window,
    title="Choosing Welch's window",
    summary="Too narrow and you see noise; too wide and you smear the start along the run.",
    introduction="Welch's method averages the replications, then smooths that mean with a moving "
    "average. The window is the number of neighbours taken on each side. You cut where the curve "
    "flattens, so the window that you choose shapes the answer that you get.",
    steps=(
        "Widen the window slowly from 1. Stop as soon as you can tell where the ward levels off.",
        "Go on to 100, and show the truth. The curve is smoother, but is it still the true shape?",
        "Choose the computer, whose output is far noisier. At a window of 10, add replications "
        "(repeats of the run): they smooth without smearing.",
        "Choose the weekly ward. Why does its weekly ripple vanish at a window of 3, but not at 2 "
        "or 4?",
    ),
    question="No window up to a quarter of the run gives a smooth curve. What should you do?",
    replies={
        "Widen the window further.": "That drags the low start ever further into the run, and "
        "leaves little of the curve.",
        "Cut at the first point that touches the level.": "A noisy curve touches its level by "
        "luck, often well before the bias has gone.",
        "Add replications.": "They lower the noise at each point and leave the shape alone. Then "
        "take the smallest window that looks smooth.",
    },
    right=3,
)

LESSONS["control-chart"] = Lesson(
    bench=lesson_benches.control_chart,
    title="Reading a control chart",
    summary="A settled model stays between its limits. But not every flag means that it is "
    "unsettled.",
    introduction="Each point is the mean of a batch of days. The centre line and the limits come "
    "from the second half of the run. A batch is flagged when it is beyond an outer limit, one of "
    "two in a row beyond an inner limit, or one of seven in a row on the same side. These rules "
    "fail if each batch resembles the last, which the correlation measures.",
    steps=(
        "With batches of 1, flags lie all along the run. Point at one to see which rule it broke.",
        "Raise the batch size until the correlation is under 0.1. Which flags are left?",
        "Start the ward already settled, so that every flag is a false alarm. Try several samples.",
        "Cut after the last flag, as the method was published. Try the samples again.",
    ),
    question="The first two batches are far too low, and one late batch is flagged. Your reading?",
    replies={
        "Cut after the first two batches; the late flag is probably chance.": "Bias from the start "
        "shows at the start. With dozens of batches and three rules, about half of all charts of "
        "pure noise have a flag somewhere.",
        "The warm-up lasts until the late flag.": "The output was in control for a long time "
        "before it. A start cannot skip ahead.",
        "The model never settles.": "That would show as a lasting trend, with flags at both ends "
        "and not just one.",
    },
    right=1,
)

LESSONS["bias-test"] = Lesson(
    bench=lesson_benches.bias_test,
    title="What a bias test can and cannot show",
    summary="A small p-value is evidence of bias. A large one is not evidence of none.",
    introduction="The test compares the start of the kept data with its end, in each replication. "
    "Its p-value says how often chance alone gives so large a difference, and under 0.05 counts as "
    "“bias found”. Without bias, 1 sample in 20 still falls there. Bias piles the p-values up near "
    "0, but only if it stands out from the noise.",
    steps=(
        "The ward's bias is plain to the test. Drag the line until the test stops finding it. Has "
        "the true mean levelled off yet?",
        "Put the line back at 0 and choose the busy queue. Its bias is far larger. How often is it "
        "found?",
        "Raise the replications to 20. The bias is the same; what has changed?",
        "Choose “No bias”. How often does the test still find some?",
    ),
    question="After your warm-up the test gives p = 0.4. What have you learned?",
    replies={
        "The bias is gone.": "The busy queue often gives such a p-value with a large bias still in "
        "it.",
        "Any bias that is left is too small for this test to see in these data.": "With few or "
        "noisy runs, “too small to see” can be large. And a warm-up that you chose from the same "
        "data gets a flattering p-value.",
        "There is a 40% chance that the bias is gone.": "A p-value says how unusual the data would "
        "be without bias, not how likely bias is.",
    },
    right=2,
)

LESSONS["experiment"] = Lesson(
    bench=lesson_benches.live_experiment,
    title="When deleting does not pay",
    summary="A live experiment: deleting lowers the bias but adds noise, and the trade can be a "
    "bad one.",
    introduction="Deleting data lowers the bias. But with less data, the result scatters more from "
    "study to study: its variance rises. The squared error counts both, as it is the squared bias "
    "plus the variance. Here one study is repeated many times, and every warm-up is scored against "
    "the true mean. So are Warmup Lab and six published methods.",
    steps=(
        "Watch the ward. Where is the error least, and how many intervals hold the truth there?",
        "Choose the busy queue. Its bias is real, but does any warm-up do much better than none?",
        "Give the queue 100 replications. The variance falls; does deleting pay now?",
        "Try the job shop at its three loads. Is one method best everywhere?",
    ),
    question="When does deleting the warm-up help the most?",
    replies={
        "When the bias is large next to the noise in the estimate.": "That is so with many "
        "replications, or a start far from the steady state. With a few noisy runs the data that "
        "you delete can be worth more than the bias that they carry.",
        "Always: less bias means less error.": "Less data means more variance. Try the busy queue "
        "with 5 replications.",
        "When the output is very noisy.": "Noise makes each observation more precious, and the "
        "bias a smaller part of the error.",
    },
    right=1,
)

LESSONS["never-settles"] = Lesson(
    bench=lesson_benches.never_settles,
    title="Output that never settles",
    summary="An overloaded system has no settled level (steady state), yet some methods give a "
    "warm-up.",
    introduction="If work arrives faster than it can be done, the queue grows for ever, and its "
    "mean only tells you how long you ran. A queue just below its capacity does settle, but so "
    "slowly that a short run looks much the same. One of these three queues settles.",
    steps=(
        "Look at all three with 500 customers. Which one do you think will settle?",
        "Lengthen the runs, and watch the mean of the second half. Does it stay put, or rise?",
        "Show the truth. How many methods gave a warm-up for a queue that never settles?",
    ),
    question="Each time you double the run, the mean of what you keep about doubles. What next?",
    replies={
        "Delete more.": "Later data are higher still. No warm-up turns a rising curve into a level "
        "one.",
        "Add replications.": "You would get a narrow interval around a number that depends on the "
        "run length.",
        "Compare the arrival rate with the capacity.": "If demand exceeds capacity there is no "
        "steady state to estimate. Mend the model, or study a fixed period, such as one day, from "
        "a realistic start.",
    },
    right=3,
)

LESSONS["department"] = Lesson(
    bench=lesson_benches.filling_wards,
    title="When a wait only looks settled",
    summary="The wards are still filling, so a short run picks the wrong cure, whatever its "
    "warm-up.",
    introduction="This is the example emergency department. Patients queue for a cubicle, and "
    "those who are admitted keep theirs until a bed is free. The model starts with empty wards, so "
    "for the first weeks hardly anyone is held up, and the wait is level and low. The hospital can "
    "buy more beds or more cubicles.",
    steps=(
        "In runs of 3 weeks, does the wait look settled? Which cure seems best? Does a warm-up of "
        "7 days change that?",
        "Now look at the wards. What has not happened yet?",
        "Show the truth. The wait's interval is wide, but does it reach the true wait?",
        "Run for 10 weeks. Which cure is best now, even with no warm-up? Move the line until the "
        "true bias has gone.",
    ),
    question="Your study reports only the wait, and it is level from day 2. Which warm-up is safe?",
    replies={
        "Two days, or a week to be careful.": "The wait is level because its main cause, a full "
        "ward, cannot have happened yet.",
        "One that lets the slowest part of the model settle, reported or not.": "Record the beds "
        "too, and let them set the one warm-up. Then run for several times that long: no warm-up "
        "can save a run that ends before the wards are full.",
        "Any, as the bias is the same in every scenario and cancels out.": "While the wards are "
        "empty, more beds change nothing. So the bias is not the same in every scenario, and a "
        "short run favours the wrong cure.",
    },
    right=2,
)
