/** A log that keeps its lines, each led by its level. */
export function recordingLog() {
  const lines: string[] = [];
  const at = (level: string) => (message: string) => void lines.push(`${level}: ${message}`);
  return { lines, text: () => lines.join('\n'), info: at('info'), warn: at('warn'), error: at('error') };
}
