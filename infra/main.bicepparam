using 'main.bicep'

import { orDefault } from 'main.bicep'

// Values are read from azd's environment as they are, so quotes, backslashes and line breaks survive.

// The secrets that channels in watchpost.yaml refer to, as beforeProvision.ts packs them.
param secrets = json(orDefault(base64ToString(readEnvironmentVariable('WATCHPOST_PACKED_SECRETS', '')), '{}'))

param environmentName = readEnvironmentVariable('AZURE_ENV_NAME', 'watchpost')
param location = readEnvironmentVariable('AZURE_LOCATION', '')
param deployerId = readEnvironmentVariable('AZURE_PRINCIPAL_ID', '')
param sendGridApiKey = readEnvironmentVariable('SENDGRID_API_KEY', '')
param smtpUrl = readEnvironmentVariable('WATCHPOST_SMTP_URL', '')
param accessKey = readEnvironmentVariable('WATCHPOST_ACCESS_KEY', '')
param pingUrl = readEnvironmentVariable('WATCHPOST_PING_URL', '')
param emailFrom = readEnvironmentVariable('WATCHPOST_EMAIL_FROM', '')
param emailTo = readEnvironmentVariable('WATCHPOST_EMAIL_TO', '')
param settings = {
  WATCHPOST_EMAIL_CC: readEnvironmentVariable('WATCHPOST_EMAIL_CC', '')
  WATCHPOST_EMAIL_BCC: readEnvironmentVariable('WATCHPOST_EMAIL_BCC', '')
  WATCHPOST_EMAIL_SUBJECT: readEnvironmentVariable('WATCHPOST_EMAIL_SUBJECT', '')
  WATCHPOST_EMAIL_BODY: readEnvironmentVariable('WATCHPOST_EMAIL_BODY', '')
  WATCHPOST_SENDGRID_REGION: readEnvironmentVariable('WATCHPOST_SENDGRID_REGION', '')
  WATCHPOST_SENDGRID_SANDBOX: readEnvironmentVariable('WATCHPOST_SENDGRID_SANDBOX', '')
  WATCHPOST_SENDGRID_WEBHOOK_KEY: readEnvironmentVariable('WATCHPOST_SENDGRID_WEBHOOK_KEY', '')
  WATCHPOST_PUBLIC_URL: readEnvironmentVariable('WATCHPOST_PUBLIC_URL', '')
  WATCHPOST_TIMEZONE: readEnvironmentVariable('WATCHPOST_TIMEZONE', '')
  WATCHPOST_MODEL: readEnvironmentVariable('WATCHPOST_MODEL', '')
  WATCHPOST_MODELS_URL: readEnvironmentVariable('WATCHPOST_MODELS_URL', '')
}
param nodeVersion = any(orDefault(readEnvironmentVariable('WATCHPOST_NODE_VERSION', ''), '22'))
param instanceMemoryMB = any(int(orDefault(readEnvironmentVariable('WATCHPOST_INSTANCE_MB', ''), '2048')))
param maximumInstances = int(orDefault(readEnvironmentVariable('WATCHPOST_MAX_INSTANCES', ''), '40'))
param alwaysReadyInstances = int(orDefault(readEnvironmentVariable('WATCHPOST_ALWAYS_READY', ''), '0'))
param keepUploadsDays = int(orDefault(readEnvironmentVariable('WATCHPOST_KEEP_UPLOADS_DAYS', ''), '7'))
param keepEventsDays = int(orDefault(readEnvironmentVariable('WATCHPOST_KEEP_EVENTS_DAYS', ''), '30'))
param enableSftp = bool(orDefault(readEnvironmentVariable('WATCHPOST_SFTP', ''), 'false'))
param sftpPublicKey = readEnvironmentVariable('WATCHPOST_SFTP_PUBLIC_KEY', '')
