// The limit that training and sampling are held against.
#include "bench/stage.h"

#include <omp.h>

// Work is doubled until it lasts this long.
static const double long_enough = 0.05;

static double spin_lanes(backend *backend) {
    for (size_t rounds = 1024;; rounds *= 2) {
        double rate = 0;
        double start = omp_get_wtime();
#pragma omp parallel for num_threads(backend->lane_count) schedule(static) reduction(+ : rate)
        for (int i = 0; i < backend->lane_count; i++) {
            rate += backend->ops->spin(backend->lanes[i], rounds);
        }
        double seconds = omp_get_wtime() - start;
        if (seconds >= long_enough) {
            return rate / seconds;
        }
    }
}

// The time of a square dense layer, after one call to warm up.
static bool time_product(const backend *like, int side, int repeats, double *seconds) {
    model_shape shape = {FIRST_SYMBOL_TOKEN + 1, 2, side, side, 1, side};
    backend *device = backend_open(like->context,
                                   &(backend_plan){JOB_SCORING, shape, like->plan.precision, side});
    if (!device) {
        return false;
    }
    affine layer = {.weight = backend_floats(device, side, side), .outputs = side, .inputs = side};
    float *in = backend_floats(device, device->block, side);
    float *out = backend_floats(device, device->block, side);
    allocate_packed(device, &layer);
    bool ok = !device->out_of_memory;
    for (int round = 0; ok && round < 2; round++) {
        double start = omp_get_wtime();
        for (int i = 0; i < (round ? repeats : 1); i++) {
            device->ops->dense(device->lanes[0], out, in, &layer, device->block, DENSE_NO_BIAS);
        }
        float last = 0;
        ok = backend_read(device, &last, out, sizeof last);
        *seconds = (omp_get_wtime() - start) * side / device->block;
    }
    backend_close(device);
    return ok;
}

// A GPU's matrix units are reached through its library, so its peak is a large product's rate.
static bool multiply_large(const backend *like, double *rate) {
    const int repeats = 4;
    double seconds = 0;
    for (int side = 64; side <= MAX_WIDTH && seconds < long_enough; side *= 2) {
        if (!time_product(like, side, repeats, &seconds)) {
            return false;
        }
        *rate = fmax(*rate, 2.0 * repeats * side * side * side / seconds);
    }
    return true;
}

bool measure_peak(backend *backend, double *rate) {
    *rate = backend->ops->spin ? spin_lanes(backend) : 0;
    return *rate > 0 || multiply_large(backend, rate);
}
