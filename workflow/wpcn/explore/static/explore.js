// Send a chosen file's name and contents. One byte beyond the limit lets the server refuse it.
document.addEventListener("change", ({ target }) => {
  const file = target.matches("input.curve") && target.files[0];
  if (!file) return;
  const reader = new FileReader();
  reader.onloadend = () => {
    const data = reader.error ? null : reader.result.split(",")[1] ?? "";
    Shiny.setInputValue("upload", { name: file.name, data }, { priority: "event" });
    target.value = ""; // so that the same file can be chosen again after an edit
  };
  reader.readAsDataURL(file.slice(0, Number(target.dataset.limit) + 1));
});

// Shiny waits 250 ms for another key, which is half of the time that an answer may take.
document.addEventListener("input", ({ target }) => {
  if (target.type !== "text") return;
  clearTimeout(target.pause);
  target.pause = setTimeout(() => target.dispatchEvent(new Event("change", { bubbles: true })), 100);
});
