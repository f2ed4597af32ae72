import { availableParallelism } from 'node:os';
import { messageOf } from '../util/errors.js';
import { oneLine } from '../util/text.js';
import { readMetadata } from './onnx/metadata.js';
import { openSession, type Session } from './onnx/session.js';
import { adaptYolox } from './onnx/yoloxGraph.js';
import { type ModelSpec, type Overrides, recognise } from './recognise.js';

export interface ModelOptions extends Overrides {
  /** An onnxruntime execution provider, such as `cuda`. Default: the CPU. */
  readonly provider?: string;
  /** Threads for one inference. Default: one for each core. */
  readonly threads?: number;
  /** Told when the provider cannot be used. Default: `console.warn`. */
  readonly onWarning?: (message: string) => void;
}

export type Model = ModelSpec & { readonly session: Session };

/** A model that finds things, as opposed to a classifier. */
export type BoxModel = Exclude<Model, { task: 'classify' }>;

export async function openModel(bytes: Uint8Array, options: ModelOptions): Promise<Model> {
  const { provider = 'cpu', onWarning = console.warn } = options;
  if (provider === 'cpu') return openOn('cpu', bytes, options);
  try {
    return await openOn(provider, bytes, options);
  } catch (error) {
    const model = await openOn('cpu', bytes, options);
    onWarning(`The execution provider "${provider}" cannot be used, so the CPU is: ${oneLine(messageOf(error), 300)}`);
    return model;
  }
}

async function openOn(provider: string, bytes: Uint8Array, options: ModelOptions): Promise<Model> {
  const { threads = availableParallelism() } = options;
  const open = async (file: Uint8Array, exportedSize?: Overrides['inputSize']): Promise<Model> => {
    const session = await openSession(file, { provider, threads });
    try {
      const overrides = { ...options, inputSize: options.inputSize ?? exportedSize };
      return { ...(await recognise(session, readMetadata(bytes), overrides)), session };
    } catch (error) {
      await session.close();
      throw error;
    }
  };

  const adapted = adaptYolox(bytes);
  // If the adapted graph fails for any reason, the unchanged file is loaded instead.
  return adapted ? open(adapted.bytes, adapted.exportedSize).catch(() => open(bytes)) : open(bytes);
}
