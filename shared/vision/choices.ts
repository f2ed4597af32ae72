// These names are kept apart from the code behind them, so that reading a configuration loads no native library.

export const TASKS = ['detect', 'pose', 'segment', 'obb', 'classify'] as const;
export const LAYOUTS = ['yolox', 'yolox-decoded', 'v5', 'v8', 'end-to-end'] as const;
export const DETAILS = ['exact', 'standard', 'high'] as const;

export type TaskName = (typeof TASKS)[number];
export type LayoutName = (typeof LAYOUTS)[number];
export type Detail = (typeof DETAILS)[number];
