"""Sampling in ONNX Runtime with int8 products.

The graph is built from the runtime's fused operators, which an export from PyTorch would not use,
and its key/value caches are updated in place.
"""

import numpy as np
import onnx
import onnxruntime

from decoding import Step, sample, sampling_runner
from workload import NORM_EPSILON, Floats, Integers, Model, Runner, Variant, Workload

WEIGHT_LIMIT = 63  # Seven bits, as products of eight saturate on processors without VNNI.
CACHE_LIMIT = 127
CALIBRATION_MAPS = 16
FUSED = "com.microsoft"


class Graph:
    """One decoding step. Methods add a node and return the name of its result."""

    def __init__(self, model: Model, cache_scales: dict[str, Floats]) -> None:
        self.model = model
        self.cache_scales = cache_scales
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []

    def constant(self, array: Floats | Integers) -> str:
        name = f"constant{len(self.constants)}"
        self.constants.append(onnx.numpy_helper.from_array(array, name))
        return name

    def weight(self, name: str) -> str:
        return self.constant(self.model.weights[name])

    def node(
        self, operator: str, inputs: list[str], also: tuple[str, ...] = (), **attributes: object
    ) -> str:
        result = f"result{len(self.nodes)}"
        self.nodes.append(onnx.helper.make_node(operator, inputs, [result, *also], **attributes))
        return result

    def dense(self, name: str, x: str) -> str:
        matrix = self.model.weights[f"{name}/weight"].T
        scales = np.maximum(np.abs(matrix).max(0) / WEIGHT_LIMIT, np.finfo(np.float32).tiny)
        quantized = np.rint(matrix / scales).astype(np.int8)
        constants = [
            self.constant(quantized),
            self.constant(scales),
            "",
            self.weight(f"{name}/bias"),
        ]
        return self.node("DynamicQuantizeMatMul", [x, *constants], domain=FUSED)

    def add_and_norm(self, name: str, x: str, change: str) -> str:
        inputs = [
            self.node("Add", [x, change]),
            self.weight(f"{name}/weight"),
            self.weight(f"{name}/bias"),
        ]
        return self.node("LayerNormalization", inputs, epsilon=NORM_EPSILON)

    def attention(self, layer: int, qkv: str) -> str:
        caches = cache_names(layer)
        inputs = [qkv, "", "", *caches, "positions", "end"]
        options: dict[str, object] = {
            "num_heads": self.model.heads,
            "kv_num_heads": self.model.heads,
        }
        if self.cache_scales:
            inputs += [""] * 5 + [self.constant(self.cache_scales[name]) for name in caches]
            options.update(
                k_quant_type="PER_TENSOR", v_quant_type="PER_TENSOR", kv_cache_bit_width=8
            )
        updated = tuple(f"updated_{name}" for name in caches)
        return self.node("GroupQueryAttention", inputs, updated, domain=FUSED, **options)

    def logits(self) -> str:
        x = self.node("Gather", [self.weight("token_embedding"), "tokens"])  # [batch, 1, dim]
        place = self.node("Gather", [self.weight("position_embedding"), "position"])
        x = self.node("Add", [x, place])
        for layer in range(self.model.layers):
            name = f"layers/{layer}"
            attended = self.attention(layer, self.dense(f"{name}/qkv", x))
            x = self.add_and_norm(
                f"{name}/attention_norm", x, self.dense(f"{name}/attention_out", attended)
            )
            hidden = self.node("Relu", [self.dense(f"{name}/ffn_in", x)])
            x = self.add_and_norm(f"{name}/ffn_norm", x, self.dense(f"{name}/ffn_out", hidden))
        product = self.node("MatMul", [x, self.constant(self.model.weights["head/weight"].T)])
        return self.node("Add", [product, self.weight("head/bias")])


def cache_names(layer: int) -> tuple[str, str]:
    return f"keys{layer}", f"values{layer}"


def open_session(
    graph: Graph, inputs: dict[str, Floats | Integers], outputs: dict[str, Floats], threads: int
) -> onnxruntime.InferenceSession:
    helper = onnx.helper

    def declare(arrays: dict[str, Floats | Integers]) -> list[onnx.ValueInfoProto]:
        return [
            helper.make_tensor_value_info(name, helper.np_dtype_to_tensor_dtype(a.dtype), a.shape)
            for name, a in arrays.items()
        ]

    definition = helper.make_model(
        helper.make_graph(graph.nodes, "step", declare(inputs), declare(outputs), graph.constants),
        opset_imports=[helper.make_opsetid("", 21), helper.make_opsetid(FUSED, 1)],
        ir_version=10,
    )
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    return onnxruntime.InferenceSession(
        definition.SerializeToString(),
        options,
        ["CPUExecutionProvider"],
        disabled_optimizers=["SkipLayerNormFusion"],  # Slower than the two operators it replaces.
    )


def make_step(
    model: Model, batch: int, threads: int, cache_scales: dict[str, Floats]
) -> tuple[Step, dict[str, Floats]]:
    """The step and its caches, which are int8 if they are given scales."""
    graph = Graph(model, cache_scales)
    cache_shape = (batch, model.heads, model.length, model.head_size)
    caches = {
        name: np.zeros(cache_shape, np.int8 if cache_scales else np.float32)
        for layer in range(model.layers)
        for name in cache_names(layer)
    }
    logits = np.zeros((batch, 1, model.vocabulary), np.float32)
    inputs = {
        "tokens": np.zeros((batch, 1), np.int64),
        "position": np.zeros(1, np.int32),
        "positions": np.zeros(batch, np.int32),
        "end": np.zeros(1, np.int32),
        **caches,
    }
    outputs = {graph.logits(): logits} | {f"updated_{name}": caches[name] for name in caches}
    session = open_session(graph, inputs, outputs, threads)
    binding = session.io_binding()
    for bind, arrays in (binding.bind_input, inputs), (binding.bind_output, outputs):
        for name, array in arrays.items():
            bind(name, "cpu", 0, array.dtype, array.shape, array.ctypes.data)

    def step(tokens: Integers, position: int) -> Floats:
        inputs["tokens"][:, 0] = tokens
        inputs["position"][:] = inputs["positions"][:] = position
        inputs["end"][:] = position + 1
        session.run_with_iobinding(binding)
        return logits[:, 0]

    return step, caches


def calibrate_caches(model: Model) -> dict[str, Floats]:
    step, caches = make_step(model, CALIBRATION_MAPS, threads=1, cache_scales={})
    sample(step, CALIBRATION_MAPS, model.length, np.random.default_rng(0))
    return {name: np.abs(cache).max().reshape(1) / CACHE_LIMIT for name, cache in caches.items()}


def prepare(variant: Variant, workload: Workload) -> Runner:
    model = workload.model()
    cache_scales = calibrate_caches(model) if variant.attention == "int8" else {}
    step, _ = make_step(model, variant.batch, variant.threads, cache_scales)
    return sampling_runner(step, variant.batch, workload)
