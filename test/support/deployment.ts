export const DEPLOYMENT = {
  WATCHPOST_APP_ID: '/subscriptions/s/resourceGroups/g/providers/Microsoft.Web/sites/app',
  WATCHPOST_APP_URL: 'https://app.example',
  WATCHPOST_STORAGE_ID: '/subscriptions/s/resourceGroups/g/providers/Microsoft.Storage/storageAccounts/store',
  WATCHPOST_BLOB_URL: 'https://store.blob.example/',
  WATCHPOST_QUEUE_URL: 'https://store.queue.example/',
  WATCHPOST_TOPIC_ID: '/subscriptions/s/resourceGroups/g/providers/Microsoft.EventGrid/systemTopics/topic',
};
