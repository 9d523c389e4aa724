// The clock of mlqd_ticking. Each reading is seven seconds after the last, and leaves a line on
// stderr, so that a test can tell the time of every other line there.
#include <stdio.h>

double ticking_clock(void);

double ticking_clock(void) {
    static double seconds = 1000;
    fputs("<tick>\n", stderr);
    return seconds += 7;
}
