import type { InferenceSession } from 'onnxruntime-node';
import type { Size } from '../../domain/detection.js';
import { codeOf, messageOf } from '../../util/errors.js';
import { oneLine } from '../../util/text.js';
import { fromFloat16, pixelsToFloat16 } from './float16.js';

export interface Output {
  readonly data: Float32Array;
  readonly shape: readonly number[];
}

/** A loaded model that takes one picture, as planes of floats. */
export interface Session {
  /** Absent if the file leaves the input's size symbolic. */
  readonly fixedSize?: Size;
  run(planes: Float32Array, size: Size): Promise<Output[]>;
  close(): Promise<void>;
}

export interface SessionOptions {
  readonly provider: string;
  /** Threads for one inference. */
  readonly threads: number;
}

export async function loadRuntime(): Promise<typeof import('onnxruntime-node')> {
  // The Linux builds report to Microsoft unless this is set before they load.
  process.env.ORT_DISABLE_TELEMETRY ??= '1';
  return import('onnxruntime-node').catch((error: unknown) => {
    const system = `${process.platform} on ${process.arch}`;
    const cause =
      codeOf(error) === 'MODULE_NOT_FOUND' && messageOf(error).includes('onnxruntime_binding')
        ? `has no binary for ${system}. It needs 64-bit Linux or Windows, or a Mac with Apple silicon, and a 64-bit Node.js.`
        : `cannot be loaded on this computer (${system}): ${oneLine(messageOf(error), 300)}`;
    throw new Error(`No model can be run, since onnxruntime ${cause}`, { cause: error });
  });
}

export async function openSession(model: Uint8Array, { provider, threads }: SessionOptions): Promise<Session> {
  const { InferenceSession, Tensor } = await loadRuntime();
  const session = await InferenceSession.create(model, {
    executionProviders: [provider],
    intraOpNumThreads: threads,
    logSeverityLevel: 4,
    // Idle threads would otherwise spin between runs, on cores that decoding needs.
    extra: { session: { intra_op: { allow_spinning: '0' } } },
  });
  const input = soleInput(session);
  const [, , fixedHeight, fixedWidth] = input.shape;
  const isFixed = typeof fixedWidth === 'number' && typeof fixedHeight === 'number';

  return {
    fixedSize: isFixed ? { width: fixedWidth, height: fixedHeight } : undefined,
    async run(planes, { width, height }) {
      const shape = [1, 3, height, width];
      const halves = input.type === 'float16' ? pixelsToFloat16(planes) : undefined;
      // From Node 24 on, a Tensor turns the halves into a Float16Array, in which the native binding sees no bytes.
      const tensor = halves
        ? Object.defineProperty(new Tensor('float16', halves, shape), 'data', { value: halves })
        : new Tensor('float32', planes, shape);
      const results = await session.run({ [input.name]: tensor }, { logSeverityLevel: 4 });
      return Object.values(results).flatMap(({ type, data, dims }) => {
        if (type === 'float16' && ArrayBuffer.isView(data)) return [{ data: fromFloat16(data), shape: dims }];
        return data instanceof Float32Array ? [{ data, shape: dims }] : [];
      });
    },
    close: () => session.release(),
  };
}

function soleInput({ inputMetadata }: InferenceSession): InferenceSession.TensorValueMetadata {
  const [input, ...others] = inputMetadata;
  if (input?.isTensor && others.length === 0 && input.shape.length === 4 && input.shape[1] === 3) return input;
  const found = inputMetadata.map((value) => (value.isTensor ? `[${value.shape.join(', ')}]` : 'not a tensor'));
  throw new Error(`expected one input shaped [1, 3, height, width], but found ${found.join(' and ') || 'none'}.`);
}
