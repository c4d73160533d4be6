"""The field's own terms, each explained in one sentence for someone who has never met it."""

WARMUP = (
    "A simulation starts empty, so its first results are not typical. The warm-up is that first "
    "stretch, which is left out of the results."
)
BIAS = "Bias is how far the start shifts a result from its long-run value."
REPLICATION = "A replication is one run of the model, with its own random numbers."
INTERVAL = "The range in brackets is the 95% interval: the true value very likely lies within it."
PRECISION = "Precision is how far the 95% interval reaches to either side of a result."
WELCH = "Welch's method smooths the average of the runs, to show by eye where it levels off."
MSER = "MSER-5 is a common rule: it cuts where the rest gives the steadiest mean, often too early."
SCHRUBEN = "Schruben's test looks for signs that the start still shifts the data that are kept."
