// Keeps what is in the editor, so that reloading, Back, an example or a file loses nothing.
//
// Each entry of the tab's history has a draft: {text, name, options, isTyped, earlier}. `earlier` is the key
// of the latest draft before it that the user typed. Drafts are in sessionStorage, so they go when the tab
// closes.
/* exported drafts */
'use strict';

const drafts = {
    inMemory: new Map(),  // for a browser that refuses storage, or has no room left

    load(key) {
        try {
            return this.inMemory.get(key) ?? JSON.parse(sessionStorage.getItem(key));
        } catch (refused) {
            return null;
        }
    },

    current() {
        return this.load(history.state?.draft);
    },

    // Typing outdates a link in the address bar, so that goes.
    change(changes) {
        const key = history.state?.draft ?? `oledsim ${Date.now()} ${Math.random()}`;
        const draft = {...this.current(), ...changes};
        const dropsLink = changes.isTyped && location.hash !== '';
        if (!history.state?.draft || dropsLink) {
            history.replaceState({draft: key}, '', dropsLink ? location.href.split('#')[0] : location.href);
        }
        this.inMemory.set(key, draft);
        try {
            sessionStorage.setItem(key, JSON.stringify(draft));
        } catch (refused) {
            // It is still in memory.
        }
    },

    // Something else is about to take the editor. A typed text or a link keeps its own entry.
    moveOn() {
        const draft = this.current();
        const isWorthKeeping = Boolean(draft?.isTyped && draft.text.trim());
        const earlier = isWorthKeeping ? history.state.draft : draft?.earlier;
        if (isWorthKeeping || location.hash) {
            history.pushState(null, '', location.href.split('#')[0]);
        }
        this.change({text: '', isTyped: false, earlier});
    },

    earlier() {
        return this.load(this.current()?.earlier);
    },
};
