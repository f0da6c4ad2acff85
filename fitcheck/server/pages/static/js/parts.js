/** Of the children that have a `data-name`, show only the one with this name. */
export function showOnly(parent, name) {
  for (const child of parent.children) child.hidden = child.dataset.name !== name;
}
