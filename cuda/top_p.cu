// A thread masks and draws one map's token, by the CPU's own rules and from the same Philox stream.
#include "launch.cuh"

#include <curand_kernel.h>

extern "C" {
#include "base/random.h"
#include "model/top_p.h"
}

static __global__ void mask_kernel(token_block block, int position, float *logits,
                                   token_mask mask) {
    for (size_t index = flat_first(); index < static_cast<size_t>(block.maps);
         index += flat_stride()) {
        const int map = static_cast<int>(index);
        mask_logits(logits + index * block.vocabulary, block.vocabulary, sequence_of(&block, map),
                    position, &mask, map);
    }
}

static __global__ void draw_kernel(token_block block, int position, float *logits,
                                   uint64_t first_item, sampling_rule rule) {
    for (size_t index = flat_first(); index < static_cast<size_t>(block.maps);
         index += flat_stride()) {
        const int map = static_cast<int>(index);
        curandStatePhilox4_32_10_t random;
        curand_init(rule.seed, stream_number(RANDOM_SAMPLING, first_item + place_of(&block, map)),
                    position - 1, &random);
        sequence_of(&block, map)[position] =
            draw_top_p(logits + index * block.vocabulary, block.vocabulary, rule.top_p,
                       rule.temperature, unit_from_word(curand(&random)));
    }
}

static void mask_tokens(worker *worker, const token_block *block, int position, float *logits,
                        const token_mask *mask) {
    launch(worker, mask_kernel, flat_over(block->maps), *block, position, logits, *mask);
}

static void draw_tokens(worker *worker, const token_block *block, int position, float *logits,
                        uint64_t first_item, const sampling_rule *rule) {
    launch(worker, draw_kernel, flat_over(block->maps), *block, position, logits, first_item,
           *rule);
}

void install_cuda_top_p(backend_ops *ops) {
    ops->mask_tokens = mask_tokens;
    ops->draw_tokens = draw_tokens;
}
