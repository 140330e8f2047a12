// After a cut, Streamlit reconnects without running the page. If the session has ended meanwhile, the server knows
// none of the widgets on the screen, so the next edit, upload or download would be lost.
export default function ({ data, setTriggerValue }) {
    if (!window.defaultlabPage) {
        const page = (window.defaultlabPage = { otherTabs: new BroadcastChannel("defaultlab erased") });
        page.otherTabs.onmessage = () => page.redraw();

        const app = document.querySelector("[data-test-connection-state]");
        const redrawIfConnected = () => app.dataset.testConnectionState === "CONNECTED" && page.redraw();
        new MutationObserver(redrawIfConnected).observe(app, { attributeFilter: ["data-test-connection-state"] });
    }
    const page = window.defaultlabPage;
    page.redraw = () => setTriggerValue("redraw", true);

    if (data.erased && !page.erased) page.otherTabs.postMessage("erased");
    page.erased = data.erased;

    if (data.cookie) document.cookie = data.cookie;
}
