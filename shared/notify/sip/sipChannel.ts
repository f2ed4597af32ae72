import { ALL_TARGETS_WITHIN_MS, type SipChannelConfig } from '../../config/sipChannelSchema.js';
import type { SipResponse } from '../../sip/message.js';
import { ring } from '../../sip/ring.js';
import { sendText } from '../../sip/sendText.js';
import { TRANSACTION_TIMEOUT_MS } from '../../sip/transaction.js';
import { identityOf, type SipUri } from '../../sip/uri.js';
import { oneLine } from '../../util/text.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../../util/time.js';
import { type Channel, type ChannelContext, SendError } from '../channel.js';
import type { Message } from '../message.js';
import { headline, summary } from '../wording.js';
import { accountFor, resolveUri } from './account.js';
import { explainFailure, explainRefusal } from './explain.js';

const RING_FOR_MS = 30 * SECOND_MS;
/** Later than this, a ring would wake someone for a visitor who has left. */
const RING_WITHIN_MS = 5 * MINUTE_MS;

export function sipChannel(config: SipChannelConfig, { environment, timezone }: ChannelContext): Channel {
  const targets = config.sip.map((text) => resolveUri(text, environment));
  const shareMs = ALL_TARGETS_WITHIN_MS / targets.length;
  const ringForMs = config.ringFor ?? Math.min(RING_FOR_MS, shareMs);

  async function reach(target: SipUri, message: Message): Promise<'taken' | 'rang out' | SendError> {
    const account = accountFor(config, target, environment);
    const outcomeOf = (response: SipResponse): 'taken' | SendError =>
      response.status < 300 ? 'taken' : explainRefusal(response, target, account);
    try {
      if (config.mode === 'message') {
        // Short, so that it fits one datagram.
        const text = oneLine(
          [summary(message, timezone), ...(message.kind === 'notice' ? message.paragraphs : [])].join('. '),
          300,
        );
        return outcomeOf(
          await sendText(
            { ...account, displayName: 'Watchpost' },
            target,
            text,
            Math.min(TRANSACTION_TIMEOUT_MS, shareMs),
          ),
        );
      }
      const { response, rangOut } = await ring(
        { ...account, displayName: oneLine(headline(message), 80) },
        target,
        ringForMs,
      );
      return rangOut ? 'rang out' : outcomeOf(response);
    } catch (error) {
      return explainFailure(error, target, account);
    }
  }

  return {
    async send(message, { nowMs }) {
      const lateMs = nowMs - Date.parse(message.at);
      if (config.mode === 'ring' && lateMs > RING_WITHIN_MS) {
        throw new SendError(`The ring was dropped, as it would be ${formatDuration(lateMs)} late.`, false);
      }
      const failures: SendError[] = [];
      const notes: string[] = [];
      for (const target of targets) {
        const outcome = await reach(target, message);
        if (outcome instanceof SendError) failures.push(outcome);
        const taken = config.mode === 'ring' ? 'answered' : 'took the message';
        notes.push(
          outcome instanceof SendError
            ? outcome.message
            : `${identityOf(target)} ${outcome === 'taken' ? taken : 'rang, and no one answered'}.`,
        );
        if (outcome === 'taken') break;
      }
      // A phone that rang has shown the alert, and keeps it as a missed call.
      if (failures.length < notes.length) return { remark: notes.join(' ') };
      throw new SendError([...new Set(notes)].join(' '), failures.some(({ retry }) => retry) && {});
    },
  };
}
