// Intervals and tests over a few independent runs. Where there are too few values, or they do not
// vary, a figure is NaN.
#pragma once

typedef struct sample {
    const double *values;
    int count;
} sample;

typedef struct estimate {
    double mean;
    double margin; ///< Half the 95% confidence interval, by Student's t.
} estimate;

typedef struct correlation {
    double coefficient;
    double p;
} correlation;

/// Returns the mean and its confidence interval.
estimate estimate_mean(sample x);

/// These give two-sided p values for equal means: by Welch's test, and by the paired t-test.
double welch_p(sample x, sample y);
double paired_p(sample x, sample y);

correlation pearson(sample x, sample y);
correlation spearman(sample x, sample y);

void sort_ascending(double *values, int count);
