// Makes one input of whatever is dropped: files, or a folder of them.
/* exported droppedFiles, sortFiles */
'use strict';

const FOLDER_LIMIT = 256;

const isShown = it => !it.name.startsWith('.');

// Chromium gives handles. Its entries cannot be read by a page that was opened from disk.
async function filesOfHandle(handle)
{
    if (handle.kind === 'file') {
        return [await handle.getFile()];
    }
    const files = [];
    for await (const it of handle.values()) {
        if (it.kind === 'file' && isShown(it) && files.length < FOLDER_LIMIT) {
            files.push(await it.getFile());
        }
    }
    return files;
}

// Other browsers give entries.
async function filesOfEntry(entry)
{
    if (entry.isFile) {
        return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
    }
    const reader = entry.createReader();
    const entries = [];
    for (let batch = [null]; batch.length > 0 && entries.length < FOLDER_LIMIT; entries.push(...batch)) {
        batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    }
    return (await Promise.all(entries.filter(it => it.isFile && isShown(it)).map(filesOfEntry))).flat();
}

// The items must be asked at once, while the event lasts.
async function droppedFiles(transfer)
{
    const items = [...transfer.items].filter(item => item.kind === 'file');
    if (!items.some(item => item.webkitGetAsEntry()?.isDirectory)) {
        return [...transfer.files];
    }
    const lists = items.map(
        item => item.getAsFileSystemHandle?.().then(filesOfHandle) ?? filesOfEntry(item.webkitGetAsEntry()));
    return (await Promise.all(lists)).flat().sort((a, b) => a.name.localeCompare(b.name));
}

// Pictures, profiles and Saleae's other channels go with the input. Anything else is another input.
function sortFiles(files)
{
    const isAside = file => /\.(png|json)$|^analog_\d+\.bin$/i.test(file.name);
    const isChannel = file => /^digital_\d+\.bin$/i.test(file.name);
    const input = files.find(isChannel) ?? files.find(file => !isAside(file)) ?? files[0];
    const goesWithIt = file => isAside(file) || isChannel(file);
    const rest = files.filter(file => file !== input);
    return {used: [input, ...rest.filter(goesWithIt)], others: rest.filter(file => !goesWithIt(file))};
}
