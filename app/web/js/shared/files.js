// A chosen file, as the service's readers take it.

export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be opened; choose it again.`));
    reader.readAsDataURL(file);
  });
}

export const uploadOf = async (file, hints) => ({
  name: file.name,
  content: await base64Of(file),
  wording: "console",
  ...hints,
});
