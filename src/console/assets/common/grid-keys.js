// Moves among the controls of a table by the arrow keys and Enter, as a spreadsheet does.

/** @type {Record<string, [rows: number, columns: number]>} */
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], Enter: [1, 0] };
const CONTROLS = "input, select, button";

/**
 * Listens to a table's keys. Left and right first move the caret through any text that is being edited.
 * @param {KeyboardEvent} event
 */
export function moveInGrid(event) {
  const { target, key } = event;
  const step = key === "Enter" && event.shiftKey ? STEPS.ArrowUp : STEPS[key];
  const cell = target instanceof Element ? target.closest("td, th") : null;
  const isModified = event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && key !== "Enter");
  if (!step || !(cell instanceof HTMLTableCellElement) || isModified) return;
  if (key === "Enter" && !(target instanceof HTMLInputElement)) return;
  if (target instanceof HTMLInputElement && step[1] !== 0 && !isAtEdge(target, step[1])) return;

  event.preventDefault();
  const rows = cell.closest("table")?.rows;
  let [row, column] = [cell.closest("tr")?.rowIndex ?? 0, cell.cellIndex];
  // Cells that have no control are passed over.
  for (;;) {
    [row, column] = [row + step[0], column + step[1]];
    const line = rows?.[row];
    if (!line || (step[1] !== 0 && !line.cells[column])) return;
    const next = line.cells[column]?.querySelector(CONTROLS);
    if (next instanceof HTMLElement) {
      next.focus();
      if (next instanceof HTMLInputElement) next.select();
      return;
    }
  }
}

/**
 * @param {HTMLInputElement} input
 * @param {number} direction
 */
function isAtEdge({ selectionStart, selectionEnd, value }, direction) {
  return direction < 0 ? selectionStart === 0 : selectionEnd === value.length;
}
