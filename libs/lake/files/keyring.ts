import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createSecretKey,
  type KeyObject,
  randomBytes,
} from "node:crypto";
import { Refusal } from "#contract";

/** A column of every encrypted table, by which its ciphertexts are matched with their rows. */
export const ROW_NUMBER = "_row_number";

/** AES-GCM. A text is stored as base64 of a new 12-byte nonce, its ciphertext and a 16-byte tag. */
export interface Cipher {
  encrypt(text: string): string;
  decrypt(stored: string): string;
}

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export class Keyring {
  /** Of the key that new results are encrypted with. */
  readonly currentId?: string;
  private readonly keys: Map<string, KeyObject>;

  constructor(current?: Buffer, older: readonly Buffer[] = []) {
    this.keys = new Map([...(current ? [current] : []), ...older].map((key) => [idOf(key), createSecretKey(key)]));
    this.currentId = current && idOf(current);
  }

  cipher(keyId: string): Cipher {
    const key = this.keys.get(keyId);
    if (!key)
      throw new Refusal("conflict", `These rows are encrypted with the key ${keyId}. Add it to oldEncryptionKeys.`);
    const algorithm = `aes-${8 * Number(key.symmetricKeySize)}-gcm` as "aes-256-gcm";
    return {
      encrypt(text) {
        const nonce = randomBytes(NONCE_BYTES);
        const cipher = createCipheriv(algorithm, key, nonce);
        return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString("base64");
      },
      decrypt(stored) {
        const bytes = Buffer.from(stored, "base64");
        const decipher = createDecipheriv(algorithm, key, bytes.subarray(0, NONCE_BYTES));
        decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
        return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
      },
    };
  }
}

/** Worked out from the key, so that no id can be given to the wrong one. */
function idOf(key: Buffer): string {
  return createHash("sha256").update("cuadre key id\n").update(key).digest("hex").slice(0, 16);
}
