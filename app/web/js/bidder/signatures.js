// Opens and verifies the service's compact JWS, with the browser's own Ed25519.

const ED25519 = { name: "Ed25519" };

const bytesOf = (base64url) =>
  Uint8Array.from(atob(base64url.replaceAll("-", "+").replaceAll("_", "/")), (byte) =>
    byte.charCodeAt(0),
  );
const jsonOf = (part) => JSON.parse(new TextDecoder().decode(bytesOf(part)));

/** The payload of a JWS of this type, or null. Nothing is verified. */
export function claimsOf(jws, type) {
  try {
    const [header, payload] = jws.split(".", 2).map(jsonOf);
    return header.typ === type && header.alg === "EdDSA" ? payload : null;
  } catch {
    return null;
  }
}

async function publishedKeys() {
  try {
    const answer = await fetch(".well-known/jwks.json", { cache: "no-store" });
    return [...(await answer.json()).keys];
  } catch (cause) {
    throw new Error("the service's public keys could not be fetched", { cause });
  }
}

async function isSigned(jws, keys) {
  const [header, payload, signature, ...rest] = jws.split(".");
  const key = keys.find(({ kid }) => kid === jsonOf(header).kid);
  if (!key || rest.length > 0 || !/^[\w-]{86}$/.test(signature)) return false;
  const signed = new TextEncoder().encode(`${header}.${payload}`);
  try {
    const imported = await crypto.subtle.importKey("raw", bytesOf(key.x), ED25519, false, [
      "verify",
    ]);
    return await crypto.subtle.verify(ED25519, imported, bytesOf(signature), signed);
  } catch (cause) {
    throw new Error("this browser does not know Ed25519", { cause });
  }
}

/** For each JWS, whether a key of the service's signed it. Throws why that cannot be told. */
export async function verifyAll(signed) {
  if (!crypto.subtle) throw new Error("browsers do that only on pages served over HTTPS");
  const keys = await publishedKeys();
  return Promise.all(signed.map((jws) => isSigned(jws, keys)));
}
