// Bytes that last as long as this tab. sessionStorage has that lifetime, but only a few MB. So a
// large file goes to IndexedDB, enciphered with a key that only sessionStorage holds.

const SMALL_BYTES = 300_000;
// A tab that is gone cannot tidy up. What no tab has renewed for this long is deleted.
const ABANDONED_MS = 24 * 3600_000;
const WORDS_AT_ONCE = 1 << 20;
const VAULT_NAME = "reliability-explorer";

export const randomWords = (count) => [...crypto.getRandomValues(new Uint32Array(count))];

// ChaCha20 (RFC 8439), which also deciphers. A page served over plain HTTP has no crypto.subtle.
// `key` is the state's last 12 words: the key, the first block's number and the nonce.
export async function chacha20(key, bytes) {
  const words = new Int32Array(Math.ceil(bytes.byteLength / 64) * 16);
  new Uint8Array(words.buffer).set(new Uint8Array(bytes));
  const state = Int32Array.of(0x61707865, 0x3320646e, 0x79622d32, 0x6b206574, ...key);
  const x = new Int32Array(16);
  const turn = (word, bits) => (word << bits) | (word >>> (32 - bits));
  const quarter = (a, b, c, d) => {
    x[a] += x[b]; x[d] = turn(x[d] ^ x[a], 16);
    x[c] += x[d]; x[b] = turn(x[b] ^ x[c], 12);
    x[a] += x[b]; x[d] = turn(x[d] ^ x[a], 8);
    x[c] += x[d]; x[b] = turn(x[b] ^ x[c], 7);
  };
  for (let at = 0; at < words.length; at += 16, state[12]++) {
    if (at && at % WORDS_AT_ONCE === 0) await new Promise((resume) => setTimeout(resume));
    x.set(state);
    for (let round = 0; round < 10; round++) {
      quarter(0, 4, 8, 12); quarter(1, 5, 9, 13); quarter(2, 6, 10, 14); quarter(3, 7, 11, 15);
      quarter(0, 5, 10, 15); quarter(1, 6, 11, 12); quarter(2, 7, 8, 13); quarter(3, 4, 9, 14);
    }
    for (let i = 0; i < 16; i++) words[at + i] ^= x[i] + state[i];
  }
  return words.buffer.slice(0, bytes.byteLength);
}

// Run `work(files, dates)` as one transaction, and give the result of the request that it returns.
function inVault(work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(VAULT_NAME, 1);
    opening.onupgradeneeded = () => ["files", "dates"].forEach((name) => opening.result.createObjectStore(name));
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const deal = opening.result.transaction(["files", "dates"], "readwrite");
      const request = work(deal.objectStore("files"), deal.objectStore("dates"));
      deal.oncomplete = () => resolve(request?.result);
      deal.onabort = () => reject(deal.error);
      opening.result.close();
    };
  });
}

// Gives the receipt to put in sessionStorage, which for a small file holds the file itself.
export async function deposit(bytes) {
  if (bytes.byteLength <= SMALL_BYTES) return { text: btoa(Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join("")) };
  const receipt = { id: randomWords(3).join("-"), key: [...randomWords(8), 0, 0, 0, 0] };
  const sealed = await chacha20(receipt.key, bytes);
  await inVault((files, dates) => {
    files.put(sealed, receipt.id);
    dates.put(Date.now(), receipt.id);
  });
  return receipt;
}

export async function withdraw({ text, id, key }) {
  if (!id) return Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer;
  const sealed = await inVault((files) => files.get(id));
  if (!sealed) throw new Error("The browser has deleted it.");
  return chacha20(key, sealed);
}

export async function destroy(receipts) {
  const ids = receipts.map(({ id }) => id).filter(Boolean);
  if (ids.length) await inVault((...stores) => ids.forEach((id) => stores.forEach((store) => store.delete(id))));
}

// Renew this tab's files, and delete the abandoned ones.
export function tidyVault(receipts) {
  const own = new Set(receipts.map(({ id }) => id));
  return inVault((files, dates) => {
    dates.openCursor().onsuccess = ({ target: { result: entry } }) => {
      if (!entry) return;
      if (own.has(entry.key)) entry.update(Date.now());
      else if (Date.now() - entry.value > ABANDONED_MS) [files, dates].forEach((store) => store.delete(entry.key));
      entry.continue();
    };
  });
}
