#include "metrics/statistics.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

static double mean_of(sample x) {
    double total = 0;
    for (int i = 0; i < x.count; i++) {
        total += x.values[i];
    }
    return x.count > 0 ? total / x.count : NAN;
}

static double covariance(sample x, sample y) {
    assert(x.count == y.count);
    double x_mean = mean_of(x);
    double y_mean = mean_of(y);
    double total = 0;
    for (int i = 0; i < x.count; i++) {
        total += (x.values[i] - x_mean) * (y.values[i] - y_mean);
    }
    return x.count > 1 ? total / (x.count - 1) : NAN;
}

static double log_gamma(double x) {
    int sign = 0;
    return lgamma_r(x, &sign);
}

// Returns the regularised incomplete beta function. It sums the hypergeometric series, which is
// quick for x up to a half.
static double incomplete_beta(double x, double a, double b) {
    double term =
        exp(a * log(x) + b * log1p(-x) + log_gamma(a + b) - log_gamma(a + 1) - log_gamma(b));
    double total = 0;
    for (int n = 0; term > total * 1e-17; n++) {
        total += term;
        term *= x * (a + b + n) / (a + 1 + n);
    }
    return total;
}

static double two_sided_p(double t, double freedom) {
    if (isnan(t) || !(freedom > 0)) {
        return NAN;
    }
    double x = freedom / (freedom + t * t);
    return x <= 0.5 ? incomplete_beta(x, freedom / 2, 0.5)
                    : fmax(0, 1 - incomplete_beta(1 - x, 0.5, freedom / 2));
}

// The critical value of t is found by bisection on two_sided_p.
estimate estimate_mean(sample x) {
    double low = 0;
    double high = 13; // This is above the critical t for even one degree of freedom.
    for (int i = 0; i < 50; i++) {
        double middle = (low + high) / 2;
        *(two_sided_p(middle, x.count - 1) > 0.05 ? &low : &high) = middle;
    }
    return (estimate){mean_of(x), high * sqrt(covariance(x, x) / x.count)};
}

double welch_p(sample x, sample y) {
    double of_x = covariance(x, x) / x.count;
    double of_y = covariance(y, y) / y.count;
    double freedom =
        pow(of_x + of_y, 2) / (of_x * of_x / (x.count - 1) + of_y * of_y / (y.count - 1));
    return two_sided_p((mean_of(x) - mean_of(y)) / sqrt(of_x + of_y), freedom);
}

double paired_p(sample x, sample y) {
    assert(x.count == y.count);
    double gap = mean_of(x) - mean_of(y);
    double squares = 0;
    for (int i = 0; i < x.count; i++) {
        squares += pow(x.values[i] - y.values[i] - gap, 2);
    }
    return two_sided_p(gap / sqrt(squares / (x.count - 1) / x.count), x.count - 1);
}

correlation pearson(sample x, sample y) {
    double r = covariance(x, y) / sqrt(covariance(x, x) * covariance(y, y));
    return (correlation){r, two_sided_p(r * sqrt((x.count - 2) / fmax(0, 1 - r * r)), x.count - 2)};
}

// Fills `ranks`, which must start zeroed. Tied values share the mean of their ranks.
static sample rank(double *ranks, sample x) {
    for (int i = 0; i < x.count; i++) {
        for (int j = 0; j < x.count; j++) {
            ranks[i] += x.values[j] < x.values[i] ? 1 : x.values[j] == x.values[i] ? 0.5 : 0;
        }
    }
    return (sample){ranks, x.count};
}

correlation spearman(sample x, sample y) {
    if (isnan(mean_of(x) + mean_of(y))) {
        return (correlation){NAN, NAN};
    }
    double *ranks = calloc(2 * (size_t)x.count + 1, sizeof *ranks);
    correlation found =
        ranks ? pearson(rank(ranks, x), rank(ranks + x.count, y)) : (correlation){NAN, NAN};
    free(ranks);
    return found;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void sort_ascending(double *values, int count) {
    qsort(values, count, sizeof *values, ascending);
}
