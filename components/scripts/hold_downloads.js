// A field sends its text when it loses the focus, so the click that asks for a file also starts a run of the page.
// Until that run ends, the button still stands for the earlier file, and the end of the run revokes that file.
export default function ({ data, setStateValue }) {
    const AFTER_THE_FIELD_MS = 50;

    if (!window.defaultlabDownloads) {
        const downloads = (window.defaultlabDownloads = { held: new Set(), request: null, releasing: false });
        const hold = (click) => {
            const element = click.target.closest?.(".stDownloadButton button")?.closest("[class*='st-key-']");
            if (!element || !downloads.ask || downloads.releasing) return;
            click.stopPropagation();
            document.activeElement?.closest("input, textarea")?.blur();
            downloads.held.add([...element.classList].find((name) => name.startsWith("st-key-")));
            downloads.request = String(Math.random());
            setTimeout(() => downloads.ask?.(), AFTER_THE_FIELD_MS);
        };
        window.addEventListener("click", hold, { capture: true });
    }
    const downloads = window.defaultlabDownloads;
    const ask = () => setStateValue("request", downloads.request);
    downloads.ask = ask;

    if (data.answered === downloads.request) {
        setTimeout(() => {
            downloads.releasing = true;
            for (const key of downloads.held) document.querySelector(`.${key} .stDownloadButton button`)?.click();
            downloads.held.clear();
            downloads.releasing = false;
        });
    }

    // A page that has crashed cannot answer, and its Save menu must still work.
    return () => {
        if (downloads.ask === ask) downloads.ask = null;
    };
}
