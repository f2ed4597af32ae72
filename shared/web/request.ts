import type { Context as HonoContext } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { z } from 'zod';
import { describeIssue } from '../config/problems.js';
import type { Grant } from '../domain/grants.js';
import { paths } from '../domain/reviewPaths.js';
import type { Context } from '../pipeline/services.js';

export interface Web {
  Bindings: Context;
  Variables: {
    /** The request carries the access key, or the cookie of a session that the key opened. */
    isOwner: boolean;
    /** What the token in the address allows. */
    link?: Grant;
  };
}

/** One request, and the answer to it. */
export type Exchange = HonoContext<Web>;

export function refuse(status: ContentfulStatusCode, message: string): never {
  throw new HTTPException(status, { message });
}

export const wantsPage = ({ req }: Exchange): boolean => req.header('Accept')?.includes('text/html') ?? false;

export function readQuery<T>({ req }: Exchange, schema: z.ZodType<T>): T {
  // A form sends its empty fields too.
  return check(Object.fromEntries(Object.entries(req.query()).filter(([, value]) => value !== '')), schema);
}

/** JSON or a form. The content decides, since `curl -d` calls everything a form. */
export async function readBody<T>({ req }: Exchange, schema: z.ZodType<T>): Promise<T> {
  const text = (await req.text()).trim();
  return check(/^[[{]/.test(text) ? parseJson(text) : parseForm(text), schema);
}

/** A field whose name ends in [] is a list, as of ticked boxes. */
function parseForm(text: string): object {
  const form = new URLSearchParams(text);
  return Object.fromEntries(
    [...form].map(([key, value]): [string, unknown] =>
      key.endsWith('[]') ? [key.slice(0, -2), form.getAll(key)] : [key, value],
    ),
  );
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return refuse(400, 'The body is not valid JSON.');
  }
}

/** Sends a browser on to one of the review pages, and never off the site. */
export function goTo(exchange: Exchange, path = ''): Response {
  return exchange.redirect(/^\/api\/review([/?#][!-~]*)?$/.test(path) ? path : paths.timeline(), 303);
}

function check<T>(input: unknown, schema: z.ZodType<T>): T {
  const { data, error } = schema.safeParse(input, { reportInput: true });
  if (!error) return data;
  const problems = error.issues.map((issue) =>
    issue.code === 'unrecognized_keys'
      ? `"${issue.keys[0] ?? ''}" is not known here. ${issue.message}`
      : describeIssue(issue.path.join('.') || 'The request', issue),
  );
  return refuse(400, problems.join(' '));
}
