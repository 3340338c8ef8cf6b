"use strict";

const REFRESH_MS = 1500;
const form = document.getElementById("submit");
const message = document.getElementById("message");

async function refresh() {
  const answer = await fetch("?f=html");
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  const lists = page.getElementById("lists");
  if (lists) document.getElementById("lists").replaceWith(lists);
}

async function send(address, options) {
  try {
    const answer = await fetch(address, options);
    message.textContent = answer.ok ? "" : (await answer.json()).detail;
    await refresh();
  } catch {
    message.textContent = "The service does not answer.";
  }
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = form.querySelector("button");
  button.disabled = true;
  await send(form.dataset.address, {
    method: "POST",
    headers: { "Content-Type": "application/zip", Prefer: "respond-async" },
    body: form.querySelector("input").files[0],
  });
  form.reset();
  button.disabled = false;
});

document.addEventListener("click", ({ target }) => {
  const { dismiss, ask } = target.dataset;
  if (dismiss && (!ask || confirm(ask))) send(dismiss, { method: "DELETE" });
});

setInterval(() => {
  if (document.getElementById("lists").dataset.busy !== "0") refresh().catch(() => {});
}, REFRESH_MS);
