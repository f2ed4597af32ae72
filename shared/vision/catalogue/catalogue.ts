import { COCO_LABELS } from '../cocoLabels.js';

export interface CatalogueModel {
  readonly name: string;
  /** The publisher's own name for the file. */
  readonly fileName: string;
  readonly baseUrl: string;
  readonly bytes: number;
  readonly sha256: string;
  readonly licence: string;
  readonly summary: string;
}

/** Apache-2.0 and small. Ultralytics weights are AGPL, so using them is a choice left to the user. */
export const DEFAULT_MODEL = 'yolox-nano';

/** In place of a model's name: report motion only. */
export const NO_MODEL = 'none';

const YOLOX = {
  baseUrl: 'https://github.com/Megvii-BaseDetection/YOLOX/releases/download/0.1.1rc0/',
  licence: 'Apache-2.0',
};
const ULTRALYTICS = { baseUrl: 'https://github.com/ultralytics/assets/releases/download/v8.4.0/', licence: 'AGPL-3.0' };
const YOLOV5 = { baseUrl: 'https://github.com/ultralytics/yolov5/releases/download/v7.0/', licence: 'AGPL-3.0' };

export const CATALOGUE: readonly CatalogueModel[] = [
  {
    ...YOLOX,
    name: 'yolox-nano',
    fileName: 'yolox_nano.onnx',
    bytes: 3_659_407,
    sha256: 'c789161ed43c8269fcd4e67c67eeeb4e80c622da2eb296a20bc6007bd18a0b7d',
    summary: 'Boxes; the fastest',
  },
  {
    ...YOLOX,
    name: 'yolox-tiny',
    fileName: 'yolox_tiny.onnx',
    bytes: 20_219_662,
    sha256: '427cc366d34e27ff7a03e2899b5e3671425c262ea2291f88bb942bc1cc70b0f7',
    summary: 'Boxes; more accurate',
  },
  {
    ...YOLOX,
    name: 'yolox-s',
    fileName: 'yolox_s.onnx',
    bytes: 35_858_002,
    sha256: 'c5c2d13e59ae883e6af3b45daea64af4833a4951c92d116ec270d9ddbe998063',
    summary: 'Boxes; the most accurate and the slowest',
  },
  {
    ...YOLOV5,
    name: 'yolov5n',
    fileName: 'yolov5n.onnx',
    bytes: 3_981_910,
    sha256: '04f0e55c26f58d17145b36045780fe1250d5bd2187543e11568e5141d05b3262',
    summary: 'Boxes',
  },
  {
    ...ULTRALYTICS,
    name: 'yolov8n',
    fileName: 'yolov8n.onnx',
    bytes: 12_851_049,
    sha256: 'b2bc52f40e8e1c532427d5bde3575a5d5b571b739fab2c6df443733ed1589cbd',
    summary: 'Boxes',
  },
  {
    ...ULTRALYTICS,
    name: 'yolo11n',
    fileName: 'yolo11n.onnx',
    bytes: 10_930_182,
    sha256: '634279b40c07c6391472c51ad45b81ebc48706a9a1fe72dd3396322acd0c053b',
    summary: 'Boxes',
  },
  {
    ...ULTRALYTICS,
    name: 'yolo26n',
    fileName: 'yolo26n.onnx',
    bytes: 9_941_957,
    sha256: '2e947b787d9e787b93a16772a5f55b1d4d8c4d86f53146149c5d6a642442d6f7',
    summary: 'Boxes',
  },
  {
    ...ULTRALYTICS,
    name: 'yolo26n-pose',
    fileName: 'yolo26n-pose.onnx',
    bytes: 12_125_856,
    sha256: '93fc5e1d6b7690f33b4e1d60d6e9aec1cea14bdbc361bfae11778969be662078',
    summary: 'People with skeletons',
  },
  {
    ...ULTRALYTICS,
    name: 'yolo26n-seg',
    fileName: 'yolo26n-seg.onnx',
    bytes: 11_218_582,
    sha256: '711e0ef837c677ae4006f65fe503a62a6b0529979f4828ed50b674a7482b7d2e',
    summary: 'Boxes with masks',
  },
];

export function findInCatalogue(name: string): CatalogueModel | undefined {
  const wanted = name.toLowerCase().replaceAll('_', '-');
  return CATALOGUE.find((model) => model.name === wanted);
}

/** Known without loading it, for an official model only. */
export function labelsOf(name: string): readonly string[] | undefined {
  return findInCatalogue(name) && (name.endsWith('-pose') ? ['person'] : COCO_LABELS);
}

/** Anything that looks like a path is taken as one, so that a mistyped name gets a suggestion. */
export function isModelFile(name: string): boolean {
  return /[\\/]|\.\w+$/.test(name);
}
