import { html } from 'hono/html';
import { shortHash } from '../../util/hash.js';
import type { EmailContent } from './content.js';
import type { EmailPicture } from './pictures.js';

export const contentIdOf = ({ eventId, kind, box }: EmailPicture): string =>
  `${eventId}${kind === 'closeup' || kind === 'animation' ? `.${kind}` : ''}${box ? `.${shortHash(box.join()).slice(0, 8)}` : ''}@watchpost`;

export function renderText({ heading, when, warning, paragraphs, pictures, buttons, facts }: EmailContent): string {
  const captions = pictures
    .filter(({ isCaptioned, kind }) => isCaptioned && kind !== 'closeup')
    .flatMap(({ description, url }) => (url ? [description, url] : [description]))
    .join('\n');
  const lists = [facts, buttons].map((pairs) => pairs.map(([name, value]) => `${name}: ${value}`).join('\n'));
  return `${[`${heading}\n${when}`, warning, ...paragraphs, captions, ...lists].filter(Boolean).join('\n\n')}\n`;
}

const FONT = 'font-family:-apple-system,Segoe UI,Roboto,Inter,Helvetica,Arial,sans-serif';
const WRAP = 'overflow-wrap:anywhere;word-break:break-word';

/** Tables and inline styles, since mail programs drop most else. The `html` tag escapes every value. */
export async function renderHtml(content: EmailContent): Promise<string> {
  const { subject, heading, when, warning, paragraphs, pictures, buttons, facts } = content;
  const closeUps = pictures.filter(({ isSmall, kind }) => isSmall && kind === 'closeup');
  const thumbnails = pictures.filter(({ isSmall, kind }) => isSmall && kind !== 'closeup');
  const page = await html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${subject}</title>
<style>
  @media (prefers-color-scheme: dark) {
    .page { background: #0b1120 !important }
    .card { background: #182234 !important }
    .ink { color: #f1f5f9 !important }
    .soft { color: #a5b2c5 !important }
    .rule { border-color: #2b384e !important }
  }
</style>
</head>
<body class="page" style="margin:0;padding:12px 8px;background:#eef1f5;${FONT}">
<!--[if mso]><table role="presentation" align="center" width="640"><tr><td><![endif]-->
<table role="presentation" class="card" align="center" width="100%" cellpadding="0" cellspacing="0" style="max-width:640px;background:#ffffff;border-radius:12px;overflow:hidden;${FONT}">
  <tr><td style="padding:20px 20px 16px">
    <h1 class="ink" style="margin:0;font-size:22px;line-height:28px;color:#0f172a;${WRAP}">${heading}</h1>
    <p class="soft" style="margin:4px 0 0;font-size:14px;line-height:20px;color:#526077">${when}</p>
    ${warning && html`<p style="margin:14px 0 0;padding:10px 12px;border-radius:8px;background:#fef3c7;color:#713f12;font-size:14px;line-height:20px;${WRAP}">${warning}</p>`}
    ${paragraphs.map((text) => html`<p class="ink" style="margin:14px 0 0;font-size:16px;line-height:23px;color:#0f172a;${WRAP}">${text}</p>`)}
  </td></tr>
  ${renderRow(closeUps, 3)}
  ${pictures.filter(({ isSmall }) => !isSmall).map(renderPicture)}
  ${renderRow(thumbnails, 2)}
  ${buttons.length > 0 && html`<tr><td style="padding:16px 14px ${facts.length > 0 ? 0 : 16}px"><table role="presentation" width="100%" cellpadding="0" cellspacing="0"><tr>${buttons.map(renderButton)}</tr></table></td></tr>`}
  ${facts.length > 0 && html`<tr><td style="padding:8px 20px 10px"><table width="100%" cellpadding="0" cellspacing="0">${facts.map(renderFact)}</table></td></tr>`}
</table>
<!--[if mso]></td></tr></table><![endif]-->
<p class="soft" style="margin:14px 0 6px;text-align:center;font-size:12px;color:#526077">Sent by Watchpost</p>
</body>
</html>
`;
  return page.toString();
}

type Fragment = ReturnType<typeof html>;

const linked = ({ url }: EmailPicture, inner: Fragment): Fragment =>
  url ? html`<a href="${url}" target="_blank" style="text-decoration:none">${inner}</a>` : inner;

function renderPicture(picture: EmailPicture): Fragment {
  const { description, isCaptioned, kind } = picture;
  return html`<tr><td style="padding-bottom:${kind === 'annotated' ? 0 : 3}px">${linked(picture, html`<img src="cid:${contentIdOf(picture)}" alt="${description}" width="640" style="display:block;width:100%;height:auto;border:0">`)}
    ${isCaptioned && html`<p class="ink" style="margin:8px 20px 16px;font-size:15px;line-height:21px;color:#0f172a;${WRAP}">${description}</p>`}</td></tr>`;
}

/** Small pictures, so many side by side. */
function renderRow(pictures: readonly EmailPicture[], columns: number): Fragment | false {
  const cell = (
    picture: EmailPicture,
  ): Fragment => html`<div style="display:inline-block;box-sizing:border-box;width:${Math.floor(1000 / columns) / 10}%;padding:0 6px 12px;vertical-align:top">
    ${linked(picture, html`<img src="cid:${contentIdOf(picture)}" alt="${picture.description}" width="${Math.floor(580 / columns)}" style="display:block;width:100%;height:auto;border:0;border-radius:8px">`)}
    <p class="soft" style="margin:4px 0 0;font-size:13px;line-height:18px;color:#526077;${WRAP}">${picture.description}</p>
  </div>`;
  return pictures.length > 0 && html`<tr><td style="padding:0 14px 10px;font-size:0">${pictures.map(cell)}</td></tr>`;
}

function renderButton([label, url]: EmailContent['buttons'][number], index: number): Fragment {
  return html`<td width="33%" style="padding:0 4px"><a href="${url}" target="_blank" style="display:block;padding:12px 4px;border-radius:8px;background:${index ? '#e2e8f0' : '#fbbf24'};color:#0f172a;font-size:14px;line-height:20px;font-weight:600;text-align:center;text-decoration:none">${label}</a></td>`;
}

function renderFact([name, value]: EmailContent['facts'][number], index: number): Fragment {
  const cell = `padding:9px 0;font-size:14px;line-height:20px;vertical-align:top;border-top:${index ? 1 : 0}px solid #e5e9f0`;
  return html`<tr>
    <th class="soft rule" scope="row" align="left" width="80" style="${cell};font-weight:400;color:#526077">${name}</th>
    <td class="ink rule" style="${cell};color:#0f172a;${WRAP}">${value}</td>
  </tr>`;
}
