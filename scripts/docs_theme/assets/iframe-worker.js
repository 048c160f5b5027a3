// A page that is opened from disk may start no Worker, and the theme's search runs in one. So run it in a hidden frame.
// Zensical fetches a script for this from the internet, unless one of ours has "iframe-worker" in its name.
if (location.protocol === "file:") {
  window.Worker = class {
    #frame = document.createElement("iframe");
    #loaded;

    constructor(url) {
      this.#frame.hidden = true;
      document.body.append(this.#frame);
      const scope = this.#frame.contentWindow;
      scope.postMessage = (data) => this.onmessage?.({ data: structuredClone(data) });
      const script = scope.document.createElement("script");
      script.src = new URL(url, location.href);
      script.onerror = (event) => this.onerror?.(event);
      this.#loaded = new Promise((resolve) => (script.onload = () => resolve(scope)));
      scope.document.head.append(script);
    }

    postMessage(data) {
      this.#loaded.then((scope) => scope.onmessage({ data: scope.structuredClone(data) }));
    }

    terminate() {
      this.#frame.remove();
    }
  };
}
