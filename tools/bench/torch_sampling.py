"""Sampling in PyTorch, with a preallocated key/value cache."""

import warnings
from functools import partial

import torch
from torch import Tensor, nn
from torch._inductor import config as inductor_config

from decoding import sampling_runner
from torch_model import attention, configure_threads, forward, load_modules
from workload import Floats, Integers, Runner, Variant, Workload


def quantize(layers: nn.Module) -> None:
    quantization = torch.ao.quantization
    with warnings.catch_warnings(action="ignore"):  # It is deprecated.
        quantization.quantize_dynamic(
            layers, {nn.Linear: quantization.per_channel_dynamic_qconfig}, inplace=True
        )


def prepare(variant: Variant, workload: Workload) -> Runner:
    configure_threads(variant.threads)
    model = workload.model()
    dtype = torch.bfloat16 if variant.precision == "bf16" else torch.float32
    modules = load_modules(model).to(dtype).eval()
    if variant.precision == "int8":
        quantize(modules["layers"])
    # The spare position keeps strides off powers of two, and saves a recompilation on the last.
    cache_shape = (variant.batch, model.heads, model.length + 1, model.head_size)
    keys = [torch.zeros(cache_shape, dtype=dtype) for _ in range(model.layers)]
    values = [torch.zeros_like(cache) for cache in keys]

    def cached_attention(
        position: int, layer: int, query: Tensor, key: Tensor, value: Tensor
    ) -> Tensor:
        keys[layer][:, :, position : position + 1] = key
        values[layer][:, :, position : position + 1] = value
        seen = keys[layer][:, :, : position + 1], values[layer][:, :, : position + 1]
        return attention(variant.attention, query, *seen, causal=False)

    def decode(tokens: Tensor, position: int) -> Tensor:
        attend = partial(cached_attention, position)
        return forward(modules, model.heads, tokens[:, None], slice(position, position + 1), attend)

    decode_later = decode
    if variant.compiled:
        inductor_config.freezing = True  # Packs the weights once.
        torch.compiler.config.dynamic_sources = "L['position']"
        decode_later = torch.compile(decode, fullgraph=True)

    def step(tokens: Integers, position: int) -> Floats:
        # The first position would be compiled apart from the rest.
        decoder = decode_later if position else decode
        with torch.inference_mode():
            return decoder(torch.from_numpy(tokens), position).float().numpy()

    return sampling_runner(step, variant.batch, workload)
