"""Training in PyTorch, with the optimiser and the clipping of docs/model.md."""

from statistics import mean

import torch
from torch import Tensor, nn

from torch_model import attention, configure_threads, forward, load_modules
from workload import Runner, Variant, Workload

LEARNING_RATE = 0.0002  # Held at an early warm-up value, as a schedule takes no time.


def make_optimizer(modules: nn.ModuleDict) -> torch.optim.Optimizer:
    matrices = {module.weight for module in modules.modules() if isinstance(module, nn.Linear)}
    groups = [
        {"params": [p for p in modules.parameters() if p in matrices], "weight_decay": 0.01},
        {"params": [p for p in modules.parameters() if p not in matrices], "weight_decay": 0.0},
    ]
    return torch.optim.AdamW(groups, lr=LEARNING_RATE, betas=(0.9, 0.98), fused=True)


def prepare(variant: Variant, workload: Workload) -> Runner:
    configure_threads(variant.threads)
    model = workload.model()
    modules = load_modules(model)
    parameters = list(modules.parameters())
    optimizer = make_optimizer(modules)
    dataset = torch.from_numpy(workload.sequences())

    def attend(_layer: int, query: Tensor, key: Tensor, value: Tensor) -> Tensor:
        return attention(variant.attention, query, key, value, causal=True)

    def eager_loss(sequences: Tensor) -> Tensor:
        with torch.autocast("cpu", torch.bfloat16, enabled=variant.precision == "bf16"):
            logits = forward(modules, model.heads, sequences[:, :-1], slice(model.length), attend)
        return nn.functional.cross_entropy(logits.float(), sequences[:, 1:].flatten())

    loss = torch.compile(eager_loss, fullgraph=True) if variant.compiled else eager_loss

    def step() -> int:
        optimizer.zero_grad()
        loss(dataset[torch.randint(len(dataset), (variant.batch,))]).backward()
        nn.utils.clip_grad_norm_(parameters, 1.0, foreach=True)
        optimizer.step()
        return variant.batch

    checked = torch.tensor(workload.checked_sequences())
    first_loss = mean(loss(batch.clone()).item() for batch in checked.split(variant.batch))
    step()  # Compiles the backward pass and allocates the optimiser's state.
    return Runner(step, {"loss": first_loss})
