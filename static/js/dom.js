/** Builds elements. Text always goes in as text, never as markup. */

export function element(tag, attributes = {}, ...children) {
  const node = ["svg", "path", "use"].includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("--")) node.style.setProperty(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

export function icon(name) {
  const use = element("use", { href: `${document.body.dataset.icons}#${name}` });
  return element("svg", { class: "icon", "aria-hidden": "true" }, use);
}

/** Sets an element's text, and hides it when there is none. */
export function say(node, text) {
  node.textContent = text;
  node.hidden = !text;
}

export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const percent = (share) => `${Math.round(100 * share)}%`;
export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
