/** Fills in a mark's start, and then its end, from where the sound is playing. */

const button = document.getElementById("mark");
const total = document.querySelector("[name=form-TOTAL_FORMS]");
const field = (row, name) => row.querySelector(`[name$=-${name}]`);
let open = null;

function emptyRow() {
  const rows = [...document.querySelectorAll(".marking")];
  const empty = rows.find((row) => !field(row, "start").value);
  if (empty) return empty;
  const row = rows.at(-1).cloneNode(true);
  for (const input of row.children) {
    input.name = input.name.replace(/\d+/, rows.length);
    input.removeAttribute("id");
    input.value = "";
  }
  total.value = rows.length + 1;
  rows.at(-1).parentElement.append(row);
  return row;
}

button.addEventListener("click", () => {
  const row = open ?? emptyRow();
  field(row, open ? "end" : "start").value = document.querySelector("audio").currentTime.toFixed(2);
  field(row, "finding").value ||= document.querySelector("[name=label]").value;
  open = open ? null : row;
  button.textContent = `${open ? "End the" : "Start a"} mark at the playhead`;
});
