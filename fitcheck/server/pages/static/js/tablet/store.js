// The outbox's storage: IndexedDB, or memory where that fails, as on a full disk.

const STORE = "checks";
const inMemory = new Map();

function transact(mode, act) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("fitcheck", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "ticket" });
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const database = opening.result;
      try {
        const transaction = database.transaction(STORE, mode, { durability: "strict" });
        const request = act(transaction.objectStore(STORE));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
      } catch (error) {
        reject(error);
      } finally {
        database.close();
      }
    };
  });
}

/** Whether the entry reached the disk. */
export async function put(entry) {
  try {
    await transact("readwrite", (store) => store.put(entry));
    inMemory.delete(entry.ticket);
    return true;
  } catch {
    inMemory.set(entry.ticket, entry);
    return false;
  }
}

export async function erase(ticket) {
  inMemory.delete(ticket);
  await transact("readwrite", (store) => store.delete(ticket)).catch(() => {});
}

/** Oldest first. */
export async function entries() {
  const stored = await transact("readonly", (store) => store.getAll()).catch(() => []);
  const all = [...stored.filter(({ ticket }) => !inMemory.has(ticket)), ...inMemory.values()];
  return all.sort((one, other) => one.takenMs - other.takenMs);
}
