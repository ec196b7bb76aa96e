// What every part of the page uses. Text is only ever set as text, never as HTML.

export const $ = (selector, within = document) => within.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const e = Object.assign(document.createElement(tag), properties);
  e.append(...children);
  return e;
}

export const fromTemplate = id => $(`#${id}`).content.firstElementChild.cloneNode(true);

// setText leaves unchanged text alone, so that a screen reader does not repeat it.
export function setText(e, text) {
  if (e.textContent !== text) e.textContent = text;
}

let noticeTimer;

export function notice(text, lasting = false) {
  setText($("#notice"), text);
  clearTimeout(noticeTimer);
  if (!lasting) noticeTimer = setTimeout(() => setText($("#notice"), ""), 4000);
}

let lastRequest = Promise.resolve();
let unanswered = 0;

// post sends requests one at a time, since digits must arrive in order. It
// gives the answer, or undefined once it has shown the error.
export function post(path, values = {}) {
  unanswered++;
  lastRequest = lastRequest
    .then(() => fetch(path, { method: "POST", body: new URLSearchParams(values) }))
    .then(async response => (response.ok ? response.text() : notice(await response.text())))
    .catch(() => notice("The bench is not answering."))
    .finally(() => unanswered--);
  return lastRequest;
}

// settled is false while a view may predate what the user has just done.
export const settled = () => unanswered === 0;

export const statusOf = (view, phone) => view.adapter?.lines.find(status => status.line === phone.line);

export const isCalled = status => /ringing/.test(status?.state);

export const spaced = number => number.replace(/^(0[17]\d{3})(\d{6})$/, "$1 $2");
