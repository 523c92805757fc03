// Checking a downloaded file against its signature, in the format of Linux's Integrity Measurement Architecture.
// Each error's message is the rest of a sentence that starts with the server's name.
import { createPublicKey, createVerify, type KeyObject } from 'node:crypto';
import { createReadStream, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unlessRefused } from '../../support/cache';
import { fail, ignore } from '../../support/errors';

/** A signature starts with its kind and version, then has the hash, 4 bytes to name the key, and its own length. */
const DIGITAL_SIGNATURE_V2 = 0x0302;
const HEADER_SIZE = 9;
/** By their numbers in <linux/hash_info.h>. The older ones can be forged. */
const HASHES: Record<number, string | undefined> = { 4: 'sha256', 5: 'sha384', 6: 'sha512', 7: 'sha224' };

/** The keys of the certificates in the folders of `DEBUGINFOD_IMA_CERT_PATH`. It throws if there are none. */
export function trustedKeys(): KeyObject[] {
  const folders = (process.env.DEBUGINFOD_IMA_CERT_PATH ?? '').split(':').filter(Boolean);
  const keys = folders.flatMap((folder) =>
    (unlessRefused(() => readdirSync(folder)) ?? [])
      .filter((name) => /\.(pem|crt|cer|cert|der)$/.test(name))
      .flatMap((name) => keyIn(join(folder, name)) ?? []),
  );
  if (keys.length) return keys;
  return fail(
    'was not asked: ima:enforcing demands a signature, and DEBUGINFOD_IMA_CERT_PATH has no certificate to check one',
  );
}

function keyIn(path: string): KeyObject | undefined {
  try {
    const bytes = readFileSync(path);
    const wrapped = `-----BEGIN CERTIFICATE-----\n${bytes.toString('base64')}\n-----END CERTIFICATE-----\n`;
    return createPublicKey(bytes.includes('-----BEGIN') ? bytes : wrapped);
  } catch (error) {
    return ignore(error);
  }
}

/** `header` is the value of `X-DEBUGINFOD-IMASIGNATURE`, which is hexadecimal. */
export async function checkSignature(path: string, header: unknown, keys: readonly KeyObject[]): Promise<void> {
  if (typeof header !== 'string') fail('sent no signature, which ima:enforcing demands');
  const signature = Buffer.from(header, 'hex');
  const isKnown = signature.length > HEADER_SIZE && signature.readUInt16BE() === DIGITAL_SIGNATURE_V2;
  const hash =
    (isKnown && HASHES[signature[2]]) || fail('sent a kind of signature that is not accepted for ima:enforcing');
  // A Verify object can be used only once, so each key gets its own.
  const checks = keys.map((key) => ({ key, verify: createVerify(hash) }));
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>)
    for (const { verify } of checks) verify.update(chunk);
  const isValid = ({ key, verify }: (typeof checks)[number]): boolean =>
    /^(rsa|ec)$/.test(key.asymmetricKeyType ?? '') && verify.verify(key, signature.subarray(HEADER_SIZE));
  if (!checks.some(isValid)) fail('sent a signature that no certificate in DEBUGINFOD_IMA_CERT_PATH confirms');
}
