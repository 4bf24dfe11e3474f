// A certified OpenID provider on loopback: node oidc.mjs FOLDER PORT SITE, where FOLDER has package.json installed.
// Any login and password sign in. The login is the email, and one that starts with "unverified-" is not verified.

import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

const [folder, port, site] = process.argv.slice(2);
const { default: Provider } = await import(pathToFileURL(createRequire(resolve(folder, "any")).resolve("oidc-provider")));

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "auscult", client_secret: "secret", redirect_uris: [`${site}/sso/oidc/callback/`] }],
  claims: { email: ["email", "email_verified"], profile: ["name"] },
  pkce: { required: () => true },
  findAccount: (_, login) => ({
    accountId: login,
    claims() {
      const email = login.replace(/^unverified-/, "");
      return { sub: login, email, email_verified: email === login, name: email[0].toUpperCase() + email.split("@")[0].slice(1) };
    },
  }),
});

// Its sign-in form would fetch a font from the internet.
provider.use(async (context, next) => {
  await next();
  if (typeof context.body === "string") context.body = context.body.replaceAll(/@import url\(.*?\);/g, "");
});
provider.listen(port, "127.0.0.1");
