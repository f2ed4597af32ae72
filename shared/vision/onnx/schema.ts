// The field numbers of onnx.proto that are used here.

export const MODEL = { graph: 7, metadata: 14 };
export const ENTRY = { key: 1, value: 2 };
export const GRAPH = { node: 1, initializer: 5, input: 11, output: 12, valueInfo: 13 };
export const NODE = { input: 1, output: 2, opType: 4, attribute: 5 };
export const ATTRIBUTE = { name: 1, ints: 8, type: 20 };
export const TENSOR = { dims: 1, dataType: 2, name: 8, rawData: 9 };
export const VALUE_INFO = { name: 1, type: 2 };
export const TYPE = { tensor: 1 };
export const TENSOR_TYPE = { elementType: 1, shape: 2 };
export const SHAPE = { dim: 1 };
export const DIMENSION = { value: 1, symbol: 2 };

export const FLOAT_TYPE = 1;
export const INTS_ATTRIBUTE_TYPE = 7;
