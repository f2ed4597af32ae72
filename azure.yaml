name: watchpost
requiredVersions:
  # Earlier versions ignore remoteBuild.
  azd: '>= 1.23.5'
services:
  app:
    project: .
    language: ts
    host: function
    # `npm run package` stages the Linux build here, so Azure has nothing to build.
    dist: build/package
    remoteBuild: false
    hooks:
      prepackage:
        posix: { shell: sh, run: npm run package }
        windows: { shell: pwsh, run: npm run package }
hooks:
  preprovision:
    posix: { shell: sh, run: node dist/infra/beforeProvision.js, interactive: true }
    windows: { shell: pwsh, run: node dist/infra/beforeProvision.js, interactive: true }
  postprovision:
    posix: { shell: sh, run: node dist/infra/afterProvision.js, interactive: true }
    windows: { shell: pwsh, run: node dist/infra/afterProvision.js, interactive: true }
  postdeploy:
    posix: { shell: sh, run: node dist/infra/afterDeploy.js, interactive: true }
    windows: { shell: pwsh, run: node dist/infra/afterDeploy.js, interactive: true }
