import { randomUUID } from 'node:crypto';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../../shared/util/errors.js';
import type { Report } from './report.js';

// Stands in for the Node worker's `@azure/functions-core`, so that the library's own conversions run as on Azure.

/** A value as the host sends it. */
export type TypedData =
  { string: string } | { json: string } | { bytes: Buffer } | { int: number } | { http: Record<string, unknown> };

interface Binding {
  readonly name: string;
  readonly type: string;
  readonly [option: string]: unknown;
}

interface Invocation {
  /** What the run was for, such as a blob's name. */
  readonly subject: string;
  readonly input: TypedData;
  readonly metadata?: Record<string, TypedData>;
}

export interface HostedFunction {
  readonly name: string;
  readonly trigger: Binding;
  /** Rejects if the handler throws. */
  invoke(invocation: Invocation): Promise<unknown>;
}

interface FunctionMetadata {
  readonly name: string;
  readonly bindings: Record<string, Binding>;
}

interface ProgrammingModel {
  getInvocationModel(context: unknown): {
    getArguments(): Promise<{ context: unknown; inputs: unknown[] }>;
    invokeFunction(context: unknown, inputs: unknown[], handler: unknown): Promise<unknown>;
    getResponse(context: unknown, result: unknown): Promise<{ returnValue?: unknown }>;
  };
}

export async function loadFunctions(entryPath: string, report: (news: Report) => void): Promise<HostedFunction[]> {
  const registered: { metadata: FunctionMetadata; handler: unknown }[] = [];
  let model: ProgrammingModel | undefined;
  const disposable = { dispose: () => undefined };
  provideModule('@azure/functions-core', {
    setProgrammingModel: (given: ProgrammingModel) => (model = given),
    getProgrammingModel: () => model,
    registerFunction: (metadata: FunctionMetadata, handler: unknown) => (
      registered.push({ metadata, handler }),
      disposable
    ),
    registerHook: () => disposable,
    log: () => undefined,
  });
  await import(pathToFileURL(entryPath).href);

  return registered.map(({ metadata, handler }) => {
    const trigger = Object.values(metadata.bindings).find(({ type }) => type.endsWith('Trigger'));
    if (!trigger || !model) throw new Error(`The function ${metadata.name} has no trigger.`);
    const programmingModel = model;

    async function invoke({ subject, input, metadata: triggerMetadata }: Invocation): Promise<unknown> {
      const run = programmingModel.getInvocationModel({
        invocationId: randomUUID(),
        metadata,
        request: { inputData: [{ name: trigger?.name, data: input }], triggerMetadata },
        log: (level: string, _category: string, message: string) => report({ type: 'log', level, message }),
      });
      const startedMs = performance.now();
      const finish = (error?: string): void =>
        report({ type: 'finished', name: metadata.name, subject, error, durationMs: performance.now() - startedMs });
      try {
        const { context, inputs } = await run.getArguments();
        const { returnValue } = await run.getResponse(context, await run.invokeFunction(context, inputs, handler));
        finish();
        return returnValue;
      } catch (error) {
        finish(messageOf(error));
        throw error;
      }
    }
    return { name: metadata.name, trigger, invoke };
  });
}

/** There is no such package: the real worker intercepts `require` in the same way. */
function provideModule(name: string, exports: unknown): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called below with its own `this`
  const require = Module.prototype.require;
  Module.prototype.require = function (this: Module, id: string): unknown {
    return id === name ? exports : require.call(this, id);
  };
}
