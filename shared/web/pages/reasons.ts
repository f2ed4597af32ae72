// An event's reasons are written for whoever tunes the rules, and programs read them. A page puts them in an owner's
// words as it shows them, which also serves the events that are already stored.

const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [/^"(.*)" alerts on (.*)\.$/, 'You were alerted to $2, as your rule “$1” asks.'],
  [/^"(.*)" is off at this time\.$/, 'Your rule “$1” is off at this time.'],
  [/^".*" holds back (.*?): (.*)$/, 'There was no alert for $1, since $2'],
  [
    /^".*" passes over (.*): (?:less than \d+% certain|too little evidence so far)\.$/,
    'What looked a little like $1 was too unclear for an alert.',
  ],
  [/^".*" passes over (.*): here before\.$/, 'Already there, so nothing new: $1.'],
  [/^".*" passes over (.*): the same visit as before\.$/, 'You had already been told of $1.'],
  [/^".*" passes over (.*?): in the ignored zone (.*)\.$/, 'There was no alert for $1 in $2, where you want none.'],
  [/^".*" passes over (.*?): outside (.*)\.$/, 'There was no alert for $1 outside $2.'],
  [/^"(.*)" passes over (.*): too (small|large)\.$/, 'Too $3 in the picture for your rule “$1”: $2.'],
  [/^".*" passes over (.*): it has not left\.$/, 'Still there: $1.'],
  [/^".*" passes over (.*): here for less than (.*)\.$/, 'Not yet there for $2: $1.'],
  [/^".*" passes over (.*): (it came during a pause.*|the rule was off.*)$/, 'There was no alert for $1, since $2'],
  [/^Nothing has changed since the last picture.*/, 'Nothing has changed since the last picture.'],
  [/^A second look, turned by \d+ degrees, found (.*)\.$/, 'Found by turning the picture: $1.'],
  [/^No rule asks for (.*)\.$/, 'You have not asked to hear of $1.'],
];

export function inOwnersWords(reason: string): string {
  const [pattern, wording] = REWORDINGS.find(([known]) => known.test(reason)) ?? [];
  return pattern && wording ? reason.replace(pattern, wording) : reason;
}
