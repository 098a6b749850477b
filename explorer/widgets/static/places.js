// Addresses of the other pages. They are worked out from this one's, so any URL prefix works.

export const inVoila = () => location.pathname.includes("/voila/render/");

function voilaFolder(route) {
  const folder = location.pathname.replace(/[^/]*\.ipynb$/, "");
  const hosts = /\/(voila\/render|(lab|doc)(\/workspaces\/[^/]+)?(\/tree|$)|notebooks)(\/|$)/;
  return location.origin + folder.replace(hosts, `/voila/${route}/`);
}

export const homeAddress = () => voilaFolder("tree").replace(/\/$/, "");
export const pageAddress = (slug, query) => `${voilaFolder("render")}${slug}.ipynb${query ? `?${query}` : ""}`;
