import { ALL_TARGETS_WITHIN_MS, type SipChannelConfig } from '../../config/sipChannelSchema.js';
import { dueAtOf, isSilent, type Message } from '../../domain/message.js';
import { ring } from '../../protocols/sip/ring.js';
import { sendText } from '../../protocols/sip/sendText.js';
import { TRANSACTION_TIMEOUT_MS } from '../../protocols/sip/transaction.js';
import { identityOf, type SipUri } from '../../protocols/sip/uri.js';
import { oneLine } from '../../util/text.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../../util/time.js';
import { type Attempt, type Channel, type ChannelContext, SendError } from '../channel.js';
import { headline, PICTURE_GONE, summary } from '../wording.js';
import { accountFor, resolveUri } from './account.js';
import { explainFailure, explainRefusal } from './explain.js';

const RING_FOR_MS = 30 * SECOND_MS;
/** Later than this, a ring would wake someone for a visitor who has left. */
const RING_WITHIN_MS = 5 * MINUTE_MS;

type Outcome = SendError | { readonly message: string; readonly isAnswered: boolean };

export function sipChannel(config: SipChannelConfig, { environment, timezone }: ChannelContext): Channel {
  const targets = config.sip.map((text) => resolveUri(text, environment));
  const shareMs = ALL_TARGETS_WITHIN_MS / targets.length;
  const ringForMs = config.ringFor ?? Math.min(RING_FOR_MS, shareMs);

  async function reach(target: SipUri, message: Message, attempt: Attempt): Promise<Outcome> {
    const account = accountFor(config, target, environment);
    const who = identityOf(target);
    try {
      if (config.mode === 'message') {
        const timeoutMs = Math.min(TRANSACTION_TIMEOUT_MS, shareMs);
        const response = await sendText(
          { ...account, displayName: 'Watchpost' },
          target,
          textOf(message, timezone, attempt),
          timeoutMs,
        );
        return response.status < 300
          ? { message: `${who} took the message.`, isAnswered: true }
          : explainRefusal(response, target, account);
      }
      const { response, hasRung } = await ring(
        { ...account, displayName: oneLine(headline(message), 80) },
        target,
        ringForMs,
      );
      if (response.status >= 200 && response.status < 300) return { message: `${who} answered.`, isAnswered: true };
      if (!hasRung) return explainRefusal(response, target, account);
      const isDeclined = [480, 486, 600, 603].includes(response.status);
      return { message: `${who} rang, and ${isDeclined ? 'was declined' : 'no one answered'}.`, isAnswered: false };
    } catch (error) {
      return explainFailure(error, target, account);
    }
  }

  return {
    async send(message, attempt) {
      if (config.mode === 'ring' && isSilent(message))
        return { isWithheld: true, remark: 'The phone was not rung, since the message brings nobody new.' };
      const lateMs = attempt.nowMs - Date.parse(dueAtOf(message));
      if (config.mode === 'ring' && lateMs > RING_WITHIN_MS) {
        throw new SendError(`The ring was dropped, as it would be ${formatDuration(lateMs)} late.`, false);
      }
      const outcomes: Outcome[] = [];
      for (const target of targets) {
        const outcome = await reach(target, message, attempt);
        outcomes.push(outcome);
        if ('isAnswered' in outcome && outcome.isAnswered) break;
      }
      const remark = [...new Set(outcomes.map((outcome) => outcome.message))].join(' ');
      // A phone that rang has shown the alert, and keeps it as a missed call.
      if (!outcomes.every((outcome) => outcome instanceof SendError)) return { remark };
      const retries = outcomes.flatMap(({ retry }) => retry || []);
      throw new SendError(remark, retries.find(({ isLogin }) => !isLogin) ?? retries[0] ?? false);
    },
  };
}

/** The text of a SIP message, kept short enough for one datagram. */
function textOf(message: Message, timezone: string, { nowMs, isPictureGone }: Attempt): string {
  return oneLine(
    [
      summary(message, timezone, nowMs),
      ...(isPictureGone ? [PICTURE_GONE] : []),
      ...(message.kind === 'notice' ? message.paragraphs : []),
    ].join('. '),
    300,
  );
}
