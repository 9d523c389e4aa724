// Softmax, cross-entropy and its gradient in one pass. Vocabularies are small, so a thread takes
// a whole row.
#include "reduce.cuh"

// Fills penalty.allowed[maps, length] by list_allowed, with a thread for each map.
static __global__ void allowed_kernel(rule_loss penalty, token_block block) {
    for (size_t index = flat_first(); index < static_cast<size_t>(block.maps);
         index += flat_stride()) {
        const int map = static_cast<int>(index);
        list_allowed(&penalty, sequence_of(&block, map), map);
    }
}

// For each row of all_logits[maps, length, vocabulary], with p its softmax and t the next token:
//   losses[row] = -log p[t]
//   logits[i] = (p[i] - (i == t) + rule_gradient(i)) * scale
static __global__ void cross_entropy_kernel(float *losses, float *all_logits, token_block block,
                                            rule_loss penalty, float scale) {
    int length = block.positions - 1;
    int vocabulary = block.vocabulary;
    for (size_t at = flat_first(); at < static_cast<size_t>(block.maps) * length;
         at += flat_stride()) {
        int row = static_cast<int>(at);
        int target = sequence_of(&block, row / length)[row % length + 1];
        float *logits = all_logits + at * vocabulary;
        float highest = logits[0];
        for (int i = 1; i < vocabulary; i++) {
            highest = fmaxf(highest, logits[i]);
        }
        float total = 0;
        for (int i = 0; i < vocabulary; i++) {
            total += expf(logits[i] - highest);
        }
        losses[row] = highest - logits[target] + logf(total);
        for (int i = 0; i < vocabulary; i++) {
            logits[i] = expf(logits[i] - highest) / total;
        }
        loss_gradient(logits, vocabulary, target, &penalty, at, scale);
    }
}

static void find_allowed(worker *worker, const rule_loss *penalty, const token_block *block) {
    launch(worker, allowed_kernel, flat_over(block->maps), *penalty, *block);
}

static void cross_entropy(worker *worker, double *loss_sum, float *logits, const token_block *block,
                          const rule_loss *penalty, float scale) {
    int rows = block->maps * (block->positions - 1);
    launch(worker, cross_entropy_kernel, flat_over(rows), worker->partials, logits, *block,
           *penalty, scale);
    total_partials<true>(worker, loss_sum, rows);
}

void install_cuda_loss(backend_ops *ops) {
    ops->find_allowed = find_allowed;
    ops->cross_entropy = cross_entropy;
}
