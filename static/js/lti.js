// The two pages that hand control back to an LMS: the answer of Deep Linking, and the end of a registration.

document.querySelector("form[data-submit]")?.submit();

if (document.querySelector("[data-registered]")) {
  (window.opener ?? window.parent).postMessage({ subject: "org.imsglobal.lti.close" }, "*");
}
