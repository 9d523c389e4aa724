#include "model/conditions.h"

#include "base/random.h"

void hide_conditions(float *shown, const float *values, size_t sequences, int count, uint64_t seed,
                     uint64_t round) {
    random_stream random = random_open(seed, RANDOM_CONDITIONS, round);
    for (size_t first = 0; first < sequences * count; first += count) {
        // Each value is shown with probability root^2. Squaring makes rows with few values common,
        // and requests usually give only a few.
        float root = random_unit(&random);
        for (size_t i = first; i < first + count; i++) {
            shown[i] = random_unit(&random) < root * root ? values[i] : NOT_GIVEN;
        }
    }
}
