// What `run` and `dev` have in common at the terminal.
import type { Command } from 'commander';
import { type ListenAddress, pageAddress } from '../../shared/config/listenAddress.js';
import type { ProjectOptions } from '../loadProject.js';
import { configOption, dataOption, modelOption, portOption, readWith } from '../options.js';

export interface StackOptions extends ProjectOptions {
  readonly port: number;
  readonly data: string;
  readonly listen?: ListenAddress;
}

export const addStackOptions = (command: Command): Command =>
  command
    .option(
      '--listen <address>',
      'also serve the review page here, for a phone: such as 0.0.0.0 or 192.168.1.5:8080',
      readWith(pageAddress),
    )
    .addOption(portOption())
    .addOption(dataOption())
    .addOption(configOption())
    .addOption(modelOption());

interface Addresses {
  readonly dropFolder: string;
  readonly inboxUrl?: string;
  readonly pageUrl: string;
  readonly sharedUrl?: string;
  readonly madeKey?: string;
}

export function announce({ dropFolder, inboxUrl, pageUrl, sharedUrl, madeKey }: Addresses): void {
  console.log(`Watchpost is running. Stop it with Ctrl+C.
  Drop pictures in  ${dropFolder}  (a subfolder is a camera)
  Read the mail at  ${inboxUrl ? `${inboxUrl}  (any user name, and the access key as password)` : 'your own inbox: SendGrid or SMTP is set up, so mail is really sent'}
  Review events at  ${pageUrl}/api/review${sharedUrl ? `\n  On your network   ${sharedUrl}/api/review  (not encrypted)` : ''}
  Access key        ${madeKey ?? 'as set in WATCHPOST_ACCESS_KEY'}`);
}
