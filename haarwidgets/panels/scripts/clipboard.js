// Copying, and saying so.

/** Puts a text on the clipboard, and resolves to whether that worked. */
export async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // That interface needs HTTPS or localhost, and a class is often served over plain HTTP.
    const focused = document.activeElement;
    const area = Object.assign(document.createElement('textarea'), { value: text, style: 'position: fixed; top: 0' });
    document.body.append(area);
    area.select();
    const copied = document.execCommand('copy');
    area.remove();
    focused?.focus();
    return copied;
  }
}

/** Says on a button that `text` was copied, or else shows the text for copying by hand. */
export function reportCopy(button, text, copied) {
  if (!copied) {
    prompt('Copy this:', text);
    return;
  }
  button.dataset.label ??= button.textContent;
  button.textContent = 'Copied';
  setTimeout(() => { button.textContent = button.dataset.label; }, 1500);
}
