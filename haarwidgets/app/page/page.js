(() => {
  const element = (id) => document.getElementById(id);
  const config = () => JSON.parse(element('jupyter-config-data')?.textContent ?? '{}');

  // The page is rendered before its address is known, so the theme is chosen here.
  if (new URLSearchParams(location.search).get('theme') === 'dark') {
    document.head.append(element('hw-dark').content);
    document.documentElement.style.colorScheme = 'dark';
    document.body.classList.replace('theme-light', 'theme-dark');
    Object.assign(document.body.dataset, { jpThemeLight: 'false', jpThemeName: 'JupyterLab Dark' });
  }

  // Voila's own loading state ends before any widget is drawn. This one ends with the first output.
  const drawn = '#rendered_cells :is(.jupyter-widgets, [class*=jp-Rendered])';
  const loading = setInterval(() => {
    if (![...document.querySelectorAll(drawn)].some((output) => output.offsetHeight)) return;
    element('hw-loading').remove();
    clearInterval(loading);
  }, 30);
  const say = (text) => element('hw-loading-text')?.replaceChildren(text);
  const slow = setTimeout(() => say('Still starting. Visitors who arrive together are served in turn.'), 8000);

  document.addEventListener('DOMContentLoaded', () => {
    clearTimeout(slow);
    if (element('hw-finished')) {
      element('rendered_cells').style.display = '';
      say('Drawing the page…');
      setTimeout(() => say('This is taking longer than it should. Reloading the page may help.'), 30000);
      return;
    }
    say('The page could not start. Reload it; the terminal that runs haarwidgets has the details.');
    document.querySelector('#hw-loading progress')?.remove();
  });

  // Voila listens only to beforeunload, which phones never send, and only once its scripts have loaded.
  addEventListener('pagehide', () => {
    const { baseUrl, kernelId } = config();
    if (kernelId) navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`);
  });
  addEventListener('pageshow', (event) => event.persisted && location.reload());

  setInterval(async () => {
    const { baseUrl, kernelId } = config();
    if (!kernelId || document.hidden) return;
    const { alive } = await fetch(`${baseUrl}alive/${kernelId}`).then((reply) => reply.json()).catch(() => ({}));
    // The server ends a kernel whose page stays away for long. The address brings the work back.
    if (alive === false && !element('hw-unreachable').hidden) location.reload();
    element('hw-unreachable').hidden = alive !== undefined;
    element('hw-ended').hidden = alive !== false;
  }, 3000);
})();
