// The server sends the whole page anew. Only what differs is touched, so scrolling, selected text and ticked boxes stay.
// What is marked as kept belongs to the reader.
function update(shown, fresh) {
  if (shown.isEqualNode(fresh) || (shown.dataset?.kept === "" && fresh.dataset?.kept === "")) {
    return;
  }
  const alike = shown.nodeType === Node.ELEMENT_NODE
    && shown.cloneNode().isEqualNode(fresh.cloneNode());
  if (alike) {
    const children = [...fresh.childNodes];
    [...shown.childNodes].slice(children.length).forEach(child => child.remove());
    children.forEach((child, i) =>
      i < shown.childNodes.length ? update(shown.childNodes[i], child) : shown.append(child));
  } else {
    shown.replaceWith(fresh);
  }
}

const events = new EventSource("events");
const offline = document.getElementById("offline");

events.addEventListener("message", event => {
  const fresh = document.createElement("main");
  fresh.innerHTML = event.data;
  update(document.querySelector("main"), fresh);
  offline.hidden = true;
  document.dispatchEvent(new Event("redrawn"));
});
events.addEventListener("end", () => events.close());
events.addEventListener("error", () => { offline.hidden = false; });
