/** Raise it, and migrate, whenever the tables change. */
export const FORMAT_VERSION = 1;

const dropIfUnused = `
  BEGIN
    DELETE FROM contents WHERE id = old.content_id
      AND NOT EXISTS (SELECT 1 FROM blobs WHERE content_id = old.content_id)
      AND NOT EXISTS (SELECT 1 FROM messages WHERE content_id = old.content_id);
  END`;

/** Equal pictures share one row of `contents`, so an alert's copy of its upload takes no room. */
export const TABLES = `
  CREATE TABLE store.contents (id INTEGER PRIMARY KEY, hash BLOB, is_deflated INTEGER NOT NULL DEFAULT 0, bytes BLOB NOT NULL);
  CREATE UNIQUE INDEX store.contents_by_hash ON contents (hash) WHERE hash IS NOT NULL;

  CREATE TABLE store.blobs (
    container TEXT NOT NULL,
    name TEXT NOT NULL,
    content_id INTEGER NOT NULL,
    size INTEGER NOT NULL,
    etag TEXT NOT NULL,
    written_ms INTEGER NOT NULL,
    metadata TEXT,
    UNIQUE (container, name)
  );
  CREATE INDEX store.blobs_by_content ON blobs (content_id);
  CREATE INDEX store.blobs_by_age ON blobs (container, written_ms);

  CREATE TABLE store.messages (
    id INTEGER PRIMARY KEY,
    queue TEXT NOT NULL,
    body TEXT NOT NULL,
    content_id INTEGER,
    visible_ms INTEGER NOT NULL,
    tries INTEGER NOT NULL DEFAULT 0
  );
  CREATE INDEX store.messages_by_time ON messages (queue, visible_ms);
  CREATE INDEX store.messages_by_content ON messages (content_id);

  CREATE TRIGGER store.blob_deleted AFTER DELETE ON blobs ${dropIfUnused};
  CREATE TRIGGER store.blob_replaced AFTER UPDATE OF content_id ON blobs ${dropIfUnused};
  CREATE TRIGGER store.message_deleted AFTER DELETE ON messages ${dropIfUnused};

  PRAGMA store.user_version = ${FORMAT_VERSION};`;
