import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { ConfigError } from '../../util/errors.js';
import { oneLine } from '../../util/text.js';
import { LOCAL_SETTINGS } from '../fileNames.js';
import { describePasted } from '../userFiles.js';
import type { SettingsFile } from './entry.js';

/** Core Tools' own keys beside "Values". */
const OTHER_SECTIONS = ['IsEncrypted', 'Host', 'ConnectionStrings', '$schema'];
const CAUSES: Readonly<Record<string, string>> = {
  CommaExpected: 'a comma is missing before this',
  ColonExpected: 'a colon is missing',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is more after the closing }',
  UnexpectedEndOfString: 'a closing quote is missing, or has a backslash before it',
  UnexpectedEndOfComment: 'a comment is never closed',
  InvalidSymbol: 'names and text need straight double quotes, and a comment starts with //',
};
const BACKSLASH_FAULTS = ['InvalidEscapeCharacter', 'InvalidUnicode'];

/** local.settings.json, with comments, trailing commas and Windows paths as people write them. No message quotes a value. */
export function parseSettingsJson(text: string): SettingsFile {
  const placeOf = ({ offset }: { offset: number }): string =>
    `${LOCAL_SETTINGS} line ${text.slice(0, offset).split('\n').length}`;
  const refuse = (at: { offset: number }, cause: string): never => {
    throw new ConfigError([`${placeOf(at)}: ${cause}.`, ...describePasted(text, LOCAL_SETTINGS)].join('\n'));
  };
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const fault = errors.find(({ error }) => !BACKSLASH_FAULTS.includes(printParseErrorCode(error)));
  if (fault) refuse(fault, CAUSES[printParseErrorCode(fault.error)] ?? 'this is not valid JSON');

  function propertiesOf(node?: Node): { name: string; node: Node }[] {
    if (node && node.type !== 'object')
      refuse(node, 'expected the settings in { }, under "Values", as in local.settings.sample.json');
    return (node?.children ?? []).flatMap(({ children: [key, value] = [] }) =>
      key && value ? [{ name: String(key.value), node: value }] : [],
    );
  }

  function textOf(name: string, node: Node): string {
    if (node.type === 'object') refuse(node, `${oneLine(name)}: expected text, but found a block of settings`);
    if (node.type === 'array') return (node.children ?? []).map((item) => textOf(name, item)).join(', ');
    const typed = text.slice(node.offset + 1, node.offset + node.length - 1);
    // In "C:\temp\new" the backslashes are meant as they stand, though JSON would make a tab and a line break of them.
    const isLiteral = /^([a-z]:|\.{1,2})\\[^\\]/i.test(typed) || errors.some(({ offset }) => offset === node.offset);
    return node.type === 'string' && isLiteral ? typed : String(node.value ?? '');
  }

  const sections = propertiesOf(root);
  const values = sections.findLast(({ name }) => name === 'Values');
  const strays = sections.filter((section) => section !== values && !OTHER_SECTIONS.includes(section.name));
  return {
    entries: propertiesOf(values?.node).map(({ name, node }) => ({
      name,
      value: textOf(name, node),
      place: placeOf(node),
    })),
    warnings: strays.map(
      ({ name, node }) =>
        `${placeOf(node)}: "${oneLine(name)}" is ignored. Settings go into one block called "Values".`,
    ),
  };
}
