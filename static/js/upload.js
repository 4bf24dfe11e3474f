/** Refuses files that are too large before they are sent. The server checks again. */

const input = document.querySelector("input[data-max-bytes]");

input.addEventListener("change", () => {
  const limit = Number(input.dataset.maxBytes);
  const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
  input.setCustomValidity(size > limit ? `That is too large: the limit is ${limit / 2 ** 20} MB.` : "");
  input.reportValidity();
});
