/** Refuses a file that is too large before it is sent. The server checks again. */

const input = document.querySelector("input[data-max-bytes]");

input.addEventListener("change", () => {
  const limit = Number(input.dataset.maxBytes);
  input.setCustomValidity(input.files[0]?.size > limit ? `The file is too large: the limit is ${limit / 2 ** 20} MB.` : "");
  input.reportValidity();
});
