// ipywidgets and anywidget each give a widget two seconds to arrive, and then show an error for
// good. A busy server or a slow phone can miss that, so the page loads itself again.
(() => {
  const [MOST_TRIES, KEY] = [2, "explorer-retries"];
  const watch = setInterval(() => {
    if (document.querySelector(".rx-app")) {
      clearInterval(watch);
      return sessionStorage.removeItem(KEY);
    }
    const output = document.querySelector(".jp-CodeCell .jp-OutputArea");
    const failed = output?.querySelector(".jupyter-widgets-error-widget") ||
      output?.textContent.includes("Error displaying widget");
    if (!failed) return;
    clearInterval(watch);
    const tries = Number(sessionStorage.getItem(KEY));
    if (tries < MOST_TRIES) {
      sessionStorage.setItem(KEY, tries + 1);
      return location.reload();
    }
    sessionStorage.removeItem(KEY);
    document.body.append(document.getElementById("failed").content);
  }, 300);
})();
