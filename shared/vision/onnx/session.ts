import type { InferenceSession } from 'onnxruntime-node';
import type { Size } from '../detection.js';

export interface Output {
  readonly data: Float32Array;
  readonly shape: readonly number[];
}

/** A loaded model that takes one picture, as planes of floats. */
export interface Session {
  /** A symbolic dimension is a string. */
  readonly inputShape: readonly (number | string)[];
  run(planes: Float32Array, size: Size): Promise<Output[]>;
  close(): Promise<void>;
}

export interface SessionOptions {
  /** Threads for one inference. */
  readonly threads: number;
}

export async function openSession(model: Uint8Array, { threads }: SessionOptions): Promise<Session> {
  // The Linux builds report to Microsoft unless this is set before they load.
  process.env.ORT_DISABLE_TELEMETRY ??= '1';
  const { InferenceSession, Tensor } = await import('onnxruntime-node');
  const session = await InferenceSession.create(model, { intraOpNumThreads: threads, logSeverityLevel: 4 });
  const input = soleInput(session);

  return {
    inputShape: input.shape,
    async run(planes, { width, height }) {
      const results = await session.run({ [input.name]: new Tensor('float32', planes, [1, 3, height, width]) });
      return Object.values(results).flatMap(({ data, dims }) =>
        data instanceof Float32Array ? [{ data, shape: dims }] : [],
      );
    },
    close: () => session.release(),
  };
}

function soleInput({ inputMetadata }: InferenceSession): InferenceSession.TensorValueMetadata {
  const [input, ...others] = inputMetadata;
  if (input?.isTensor && others.length === 0 && input.shape.length === 4 && input.shape[1] === 3) return input;
  const found = inputMetadata.map((value) => (value.isTensor ? `[${value.shape.join(', ')}]` : 'not a tensor'));
  throw new Error(`expected one input shaped [1, 3, height, width], but found ${found.join(' and ') || 'none'}`);
}
