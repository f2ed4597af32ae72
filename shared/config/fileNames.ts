export const CONFIG_FILE_NAME = 'watchpost.yaml';
export const LOCAL_SETTINGS = 'local.settings.json';
export const ENV_FILE = '.env';
